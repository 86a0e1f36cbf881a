#include "integrators/networks.h"

#include "integrators/cap.h"
#include "integrators/hidden_layers.h"
#include "integrators/numerics.h"
#include "integrators/validity.h"

namespace primitiva::internal {
namespace {

/// The units of this many points stay in the first-level cache.
constexpr std::size_t points_per_pass = 128;

std::vector<Networks::Stretch> checked_stretches(const Weights& weights) {
  const std::size_t n1_units = check_layers(weights.n1_hidden);
  const std::size_t n2_units = weights.n2_hidden.empty() ? 0 : check_layers(weights.n2_hidden);
  std::vector<Networks::Stretch> stretches;
  for (const Piece& piece : weights.pieces) {
    require(piece.n1.size() == n1_units && piece.n2.size() == n2_units,
            "a piece does not have one weight for each hidden unit");
    require(simd::all_finite(piece.n1) && simd::all_finite(piece.n2) &&
                std::isfinite(piece.range.width()) && piece.error >= 0,
            "a piece holds a number that is not finite, or a negative error");
    stretches.push_back({.range = piece.range, .piece = &piece});
  }
  for (const Cap& cap : weights.caps) {
    check_cap(cap);
    stretches.push_back({.range = cap.range, .cap = &cap});
  }
  require(!stretches.empty(), "it has no pieces");
  for (const auto& stretch : stretches)
    require(stretch.range.lo < stretch.range.hi, "a range is empty or reversed");
  std::ranges::sort(stretches, {}, [](const auto& stretch) { return stretch.range.lo; });
  for (std::size_t i = 1; i < stretches.size(); ++i)
    require(stretches[i - 1].range.hi == stretches[i].range.lo,
            "its pieces leave a gap or overlap");
  return stretches;
}

Expansion expand(const Weights& weights) {
  const auto slopes = UnitSlopes::shared(weights.n1_hidden);
  std::vector<Segment> segments;
  segments.reserve(weights.pieces.size() * slopes->ranges().size() + weights.caps.size());
  for (const Piece& piece : weights.pieces)
    for (std::size_t i = 0; i < slopes->ranges().size(); ++i) {
      const Interval t = slopes->ranges()[i];
      segments.push_back({{from_local(piece.range, t.lo), from_local(piece.range, t.hi)},
                          slopes->expand(i, piece.n1),
                          piece.error * 0.5 * t.width(),
                          std::nullopt});
    }
  return {std::move(segments), weights.caps};
}

}  // namespace

double total_error(const Weights& weights) {
  double sum = 0;
  for (const Piece& piece : weights.pieces) sum += piece.error;
  for (const Cap& cap : weights.caps) sum += cap.error;
  return sum;
}

Networks::Networks(Weights weights)
    : weights_(std::move(weights)),
      shares_hidden_(weights_.n1_hidden == weights_.n2_hidden),
      stretches_(checked_stretches(weights_)),
      expansion_(expand(weights_)) {
  CompensatedSum n1;
  CompensatedSum n2;
  for (Stretch& stretch : stretches_) {
    if (stretch.piece != nullptr) stretch.outputs_at_lo = outputs(*stretch.piece, -1);
    const auto gain = values(stretch, stretch.range.hi);  // Its offsets are still 0.
    stretch.n1 = n1.value();
    stretch.n2 = n2.value();
    n1.add(gain[0]);
    n2.add(gain[1]);
  }
}

const Networks::Stretch& Networks::stretch_at(double x) const {
  check_inside(expansion_.domain(), x, "the model's");
  return *std::partition_point(stretches_.begin(), stretches_.end() - 1,
                               [x](const Stretch& stretch) { return stretch.range.hi <= x; });
}

void Networks::outputs(const Piece& piece, std::span<const double> t, std::span<double> n1,
                       std::span<double> n2) const {
  thread_local std::vector<double> units;
  for (std::size_t first = 0; first < t.size(); first += points_per_pass) {
    const std::size_t count = std::min(points_per_pass, t.size() - first);
    forward_pass(weights_.n1_hidden, t.subspan(first, count), units);
    simd::combine_rows(units.data(), piece.n1, n1.subspan(first, count));
    if (n2.empty()) continue;
    if (!shares_hidden_) forward_pass(weights_.n2_hidden, t.subspan(first, count), units);
    simd::combine_rows(units.data(), piece.n2, n2.subspan(first, count));
  }
}

std::array<double, 2> Networks::outputs(const Piece& piece, double t) const {
  thread_local std::vector<double> units;
  forward_pass(weights_.n1_hidden, {&t, 1}, units);
  const double n1 = dot(units, piece.n1);
  if (!has_n2()) return {n1, 0};
  if (!shares_hidden_) forward_pass(weights_.n2_hidden, {&t, 1}, units);
  return {n1, dot(units, piece.n2)};
}

std::array<double, 2> Networks::differences(const Piece& piece, Interval part) const {
  const auto lo = outputs(piece, to_local(piece.range, part.lo));
  const auto hi = outputs(piece, to_local(piece.range, part.hi));
  const double half = 0.5 * piece.range.width();
  return {half * (hi[0] - lo[0]), half * (hi[1] - lo[1])};
}

std::array<double, 2> Networks::values(const Stretch& stretch, double x) const {
  if (stretch.cap != nullptr) {
    const double mass = cap_integral(*stretch.cap, x);
    return {stretch.n1 + mass,
            stretch.n2 + mass * cap_centroid(*stretch.cap, {stretch.range.lo, x})};
  }
  const auto at_x = outputs(*stretch.piece, to_local(stretch.range, x));
  const double half = 0.5 * stretch.range.width();
  const double mass = half * (at_x[0] - stretch.outputs_at_lo[0]);
  const double first = half * (at_x[1] - stretch.outputs_at_lo[1]);
  return {stretch.n1 + mass, stretch.n2 + centre(stretch.range) * mass + half * first};
}

}  // namespace primitiva::internal
