#include "integrators/networks.h"

#include "integrators/cap.h"
#include "integrators/hidden_layers.h"
#include "integrators/numerics.h"
#include "integrators/validity.h"

namespace primitiva::internal {
namespace {

/// The units of this many points stay in the first-level cache.
constexpr std::size_t points_per_pass = 128;

/// Either all pieces share the model's hidden layers, or each has its own.
void check_hidden_layers(const Weights& weights) {
  const bool shared = !weights.n1_hidden.empty() || weights.pieces.empty();
  const Piece none;
  const Piece& pattern = shared ? none : weights.pieces.front();
  require(shared || weights.n2_hidden.empty(), "N2 shares its hidden layers, and N1 does not");
  const auto n_units = [](const std::vector<Layer>& hidden, bool needed) {
    return needed || !hidden.empty() ? check_layers(hidden) : 0;
  };
  std::size_t n1_units = n_units(weights.n1_hidden, shared);
  std::size_t n2_units = n_units(weights.n2_hidden, false);
  for (const Piece& piece : weights.pieces) {
    check_same_sizes(piece.n1_hidden, pattern.n1_hidden);
    check_same_sizes(piece.n2_hidden, pattern.n2_hidden);
    if (!shared) {
      n1_units = n_units(piece.n1_hidden, true);
      n2_units = n_units(piece.n2_hidden, false);
    }
    require(piece.n1.size() == n1_units && piece.n2.size() == n2_units,
            "a piece does not have one weight for each hidden unit");
  }
}

std::vector<Networks::Stretch> checked_stretches(const Weights& weights) {
  check_hidden_layers(weights);
  std::vector<Networks::Stretch> stretches;
  for (const Piece& piece : weights.pieces) {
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

/// Appends segments that tile `part` of a piece with hidden layers of its own.
void expand_own_network(const Piece& piece, Interval part, std::vector<Segment>& segments) {
  const Interval t{to_local(piece.range, part.lo), to_local(piece.range, part.hi)};
  const auto [polynomial, converged] = expand_slope(piece.n1_hidden, piece.n1, t);
  const double middle = centre(part);
  if (converged || !(part.lo < middle && middle < part.hi)) {
    segments.push_back({part, polynomial, piece.error * 0.5 * t.width(), std::nullopt});
    return;
  }
  expand_own_network(piece, {part.lo, middle}, segments);
  expand_own_network(piece, {middle, part.hi}, segments);
}

Expansion expand(const Weights& weights) {
  std::vector<Segment> segments;
  if (weights.n1_hidden.empty()) {
    for (const Piece& piece : weights.pieces) expand_own_network(piece, piece.range, segments);
    return {std::move(segments), weights.caps};
  }
  const auto slopes = UnitSlopes::shared(weights.n1_hidden);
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
      shares_hidden_(!weights_.n1_hidden.empty() && weights_.n1_hidden == weights_.n2_hidden),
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
    forward_pass(n1_hidden(piece), t.subspan(first, count), units);
    simd::combine_rows(units.data(), piece.n1, n1.subspan(first, count));
    if (n2.empty()) continue;
    if (!shares_hidden_) forward_pass(n2_hidden(piece), t.subspan(first, count), units);
    simd::combine_rows(units.data(), piece.n2, n2.subspan(first, count));
  }
}

std::array<double, 2> Networks::outputs(const Piece& piece, double t) const {
  thread_local std::vector<double> units;
  forward_pass(n1_hidden(piece), {&t, 1}, units);
  const double n1 = dot(units, piece.n1);
  if (!has_n2()) return {n1, 0};
  if (!shares_hidden_) forward_pass(n2_hidden(piece), {&t, 1}, units);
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
