// An image is Σ pixel · X Y, where each mode is the hat function of a column or of a row.

#include <fmt/format.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "integrators/models/box/box_weights.h"
#include "integrators/simd/kernels.h"
#include "integrators/training/steps.h"

namespace primitiva {
namespace internal {
namespace {

constexpr std::size_t max_image_side = 2048;

/// Every hat is made of the same two networks, each trained once on a ramp.
std::vector<Antiderivative> hats_on(Interval range, std::size_t count) {
  static const std::array ramps = [] {
    const FitOptions options{.tolerance = 1e-14, .scan_points = 0};
    return std::array{fit([](double x) { return x; }, {0, 1}, options).model.weights(),
                      fit([](double x) { return 1 - x; }, {0, 1}, options).model.weights()};
  }();
  const std::vector<double> nodes = even_steps(range, count);
  if (!simd::ascends(nodes))
    throw Error("the image's box is too narrow for doubles to tell its pixels apart");
  std::vector<Antiderivative> hats;
  for (std::size_t i = 0; i < count; ++i) {
    Weights hat{.n1_hidden = ramps[0].n1_hidden, .n2_hidden = ramps[0].n2_hidden};
    const auto add_zero = [&](Interval part) {
      const std::vector<double> zeros(ramps[0].pieces[0].n1.size());
      if (part.lo < part.hi) hat.pieces.push_back({part, zeros, zeros});
    };
    const auto add_ramp = [&](const Weights& ramp, Interval part) {
      for (Piece piece : ramp.pieces) {
        piece.range = {from_local(part, 2 * piece.range.lo - 1),
                       from_local(part, 2 * piece.range.hi - 1)};
        piece.error *= part.width();
        if (part.lo < part.hi) hat.pieces.push_back(std::move(piece));
      }
    };
    const Interval own{nodes[i > 0 ? i - 1 : 0], nodes[std::min(i + 1, count - 1)]};
    add_zero({range.lo, own.lo});
    add_ramp(ramps[0], {own.lo, nodes[i]});
    add_ramp(ramps[1], {nodes[i], own.hi});
    add_zero({own.hi, range.hi});
    hats.emplace_back(std::move(hat));
  }
  return hats;
}

}  // namespace
}  // namespace internal

BoxFit fit_image(std::span<const double> pixels, std::size_t n_columns, const Box& box) {
  using namespace internal;
  if (box.size() != 2 || !std::isfinite(box[0].width() * box[1].width()))
    throw Error("an image needs a finite box of two ranges");
  for (const Interval range : box) check_domain(range);
  if (n_columns == 0 || pixels.size() % n_columns != 0)
    throw Error(fmt::format("{} pixels make no whole rows of {}", pixels.size(), n_columns));
  const std::size_t n_rows = pixels.size() / n_columns;
  if (std::min(n_rows, n_columns) < 2 || std::max(n_rows, n_columns) > max_image_side)
    throw Error(fmt::format("an image has 2 to {} pixels along each side, not {} by {}",
                            max_image_side, n_columns, n_rows));
  prepare({});

  const Stopwatch watch;
  BoxWeights model{
      .box = box, .modes = {hats_on(box[0], n_columns), hats_on(box[1], n_rows)}, .terms = {}};
  std::array<std::vector<double>, 2> masses;
  for (unsigned axis = 0; axis < 2; ++axis)
    for (const Antiderivative& hat : model.modes[axis]) masses[axis].push_back(hat(box[axis].hi));
  for (std::uint32_t j = 0; j < n_rows; ++j)
    for (std::uint32_t i = 0; i < n_columns; ++i) {
      const double pixel = pixels[j * n_columns + i];
      if (!std::isfinite(pixel))
        throw Error(
            fmt::format("the pixel in row {} and column {}, counted from 0, is not finite", j, i));
      if (pixel != 0) model.terms.push_back({pixel, {i, j}});
      model.scale += std::abs(pixel) * masses[0][i] * masses[1][j];
    }
  if (!std::isfinite(model.scale)) throw Error("the integral of the image overflows");
  for (unsigned axis = 0; axis < 2; ++axis)
    model.error += model.scale * model.modes[axis][0].error_estimate() / masses[axis][0];
  const double error = model.error;
  return {BoxModel(std::move(model)), make_report({}, error, pixels.size(), watch.seconds())};
}

}  // namespace primitiva
