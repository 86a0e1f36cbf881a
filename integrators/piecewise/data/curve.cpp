#include "integrators/piecewise/data/curve.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <algorithm>
#include <utility>

#include "integrators/core/arguments.h"
#include "integrators/core/intervals.h"
#include "integrators/piecewise/data/smoothing.h"
#include "integrators/piecewise/expansion/primitive.h"

namespace primitiva::internal {
namespace {

/// The noise in an integral is taken to stay within this many standard deviations.
constexpr double deviations = 4;
/// An interval is a gap if, on each side, this many more samples lie within half its width.
constexpr std::size_t beside_a_gap = 2;
/// A gap is widened by each of these shares on both sides. One alone may agree by chance.
constexpr std::array widenings{0.25, 0.5, 1.0};
/// The curves across the wider gaps may share half of the error of that across the gap itself.
constexpr double gap_margin = 2;
/// Points at which the antiderivatives are compared across a gap.
constexpr std::size_t points_in_a_gap = 8;

/// The indices of the samples that end a gap.
std::vector<std::size_t> find_gaps(std::span<const double> x) {
  std::vector<std::size_t> gaps;
  for (std::size_t i = beside_a_gap + 1; i + beside_a_gap < x.size(); ++i)
    if (std::max(x[i - 1] - x[i - 1 - beside_a_gap], x[i + beside_a_gap] - x[i]) <
        0.5 * (x[i] - x[i - 1]))
      gaps.push_back(i);
  return gaps;
}

/// The curve without every second sample. That would not change a gap, so each is widened too.
std::vector<PolynomialPiece> smooth_fewer(Samples samples, const std::vector<std::size_t>& gaps,
                                          double widening) {
  const std::span<const double> x = samples.x;
  if (x.size() == 2) return {{samples.range(), {samples.f[0]}, 0, std::nullopt}};
  std::vector<bool> is_beside_gap(x.size());
  for (const std::size_t i : gaps) {
    const double reach = widening * (x[i] - x[i - 1]);
    for (std::size_t k = i - 1; k > 0 && x[i - 1] - x[k] < reach; --k) is_beside_gap[k] = true;
    for (std::size_t k = i; k < x.size() && x[k] - x[i] < reach; ++k) is_beside_gap[k] = true;
  }
  std::vector<double> kept_x;
  std::vector<double> kept_f;
  for (std::size_t i = 0; i < x.size(); ++i)
    if ((i % 2 == 0 && !is_beside_gap[i]) || i + 1 == x.size()) {
      kept_x.push_back(x[i]);
      kept_f.push_back(samples.f[i]);
    }
  return smooth({kept_x, kept_f});
}

/// How far the antiderivative moves when samples are left out: at worst, and across each piece.
struct Holdout {
  double largest = 0;
  std::vector<double> by_piece;
};

/// Where `counts` holds for the step to a point, follows the difference of two antiderivatives.
template <class Counts>
Holdout compare(const std::vector<PolynomialPiece>& pieces, std::vector<PolynomialPiece> others,
                const std::vector<double>& points, const Counts& counts) {
  const Primitive whole({pieces, {}});
  const Primitive rest({std::move(others), {}});
  Holdout result{0, std::vector<double>(pieces.size())};
  double shift = whole(points.front()) - rest(points.front());
  double counted = 0;
  for (std::size_t k = 0, i = 1; k < pieces.size(); ++k)
    for (; i < points.size() && points[i] <= pieces[k].range.hi; ++i) {
      const double before = std::exchange(shift, whole(points[i]) - rest(points[i]));
      if (!counts(i)) continue;
      result.by_piece[k] += std::abs(shift - before);
      result.largest = max_or_nan(result.largest, std::abs(counted += shift - before));
    }
  return result;
}

Holdout hold_out(Samples samples, const std::vector<PolynomialPiece>& pieces) {
  Holdout result = compare(pieces, smooth_fewer(samples, {}, 0),
                           {samples.x.begin(), samples.x.end()}, [](std::size_t) { return true; });
  const std::vector<std::size_t> gaps = find_gaps(samples.x);
  if (gaps.empty()) return result;

  std::vector<double> points;
  for (const std::size_t i : gaps)
    std::ranges::copy(even_steps({samples.x[i - 1], samples.x[i]}, points_in_a_gap),
                      std::back_inserter(points));
  const Holdout without_gaps = result;
  for (const double widening : widenings) {
    const Holdout wider = compare(pieces, smooth_fewer(samples, gaps, widening), points,
                                  [](std::size_t i) { return i % points_in_a_gap != 0; });
    result.largest = max_or_nan(result.largest, without_gaps.largest + gap_margin * wider.largest);
    for (std::size_t k = 0; k < pieces.size(); ++k)
      result.by_piece[k] =
          std::max(result.by_piece[k], without_gaps.by_piece[k] + gap_margin * wider.by_piece[k]);
  }
  return result;
}

/// From the standard deviation of the piece's integral to that of ∫|error|. Each term of the
/// polynomial has as much noise as the first, which alone enters the integral.
double noise_in(const PolynomialPiece& piece) {
  const auto n_zeros = std::ranges::count(piece.polynomial, 0.0);
  return piece.error * std::sqrt(static_cast<double>(std::ssize(piece.polynomial) - n_zeros));
}

}  // namespace

Curve::Curve(std::span<const double> x, std::span<const double> f) : n_samples_(x.size()) {
  if (x.size() != f.size() || x.size() < 2)
    throw Error(fmt::format("data need two or more points and a value for each, not {} and {}",
                            x.size(), f.size()));
  if (!simd::all_finite(x) || !simd::all_finite(f)) throw Error("a sample is not finite");
  if (!simd::ascends(x)) throw Error("the samples' x must strictly ascend");
  const Samples samples{x, f};
  check_domain(samples.range());

  std::vector<PolynomialPiece> pieces = smooth(samples);
  double noise = 0;
  for (const PolynomialPiece& piece : pieces) noise = std::hypot(noise, piece.error);
  const Holdout holdout = hold_out(samples, pieces);
  error_ = deviations * noise + holdout.largest;
  if (!std::isfinite(error_)) throw Error("the samples are too large: their integral overflows");
  for (std::size_t k = 0; k < pieces.size(); ++k)
    pieces[k].error = deviations * noise_in(pieces[k]) + holdout.by_piece[k];
  expansion_ = std::make_shared<const Expansion>(std::move(pieces), std::vector<Cap>());
}

Integrand Curve::integrand() const {
  return Integrand([expansion = expansion_](double x) { return (*expansion)(x); })
      .with_breaks(expansion_->landmarks(expansion_->domain()));
}

}  // namespace primitiva::internal
