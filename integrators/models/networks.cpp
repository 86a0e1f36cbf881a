#include "integrators/models/networks.h"

#include <primitiva/interruption.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "core/sums.h"
#include "integrators/models/hidden_layers.h"
#include "integrators/models/validity.h"
#include "integrators/piecewise/expansion/cap.h"
#include "integrators/simd/kernels.h"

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

std::vector<Networks::PlacedPiece> checked_pieces(const Weights& weights) {
  check_hidden_layers(weights);
  std::vector<Networks::PlacedPiece> placed_pieces;
  for (const Piece& piece : weights.pieces) {
    require(simd::all_finite(piece.n1) && simd::all_finite(piece.n2) &&
                std::isfinite(piece.range.width()) && piece.error >= 0,
            "a piece holds a number that is not finite, or a negative error");
    placed_pieces.push_back({.range = piece.range, .piece = &piece});
  }
  for (const Cap& cap : weights.caps) {
    check_cap(cap);
    placed_pieces.push_back({.range = cap.range, .cap = &cap});
  }
  require(!placed_pieces.empty() && weights.error >= 0, "it has no pieces, or a negative error");
  for (const auto& placed : placed_pieces)
    require(placed.range.lo < placed.range.hi, "a range is empty or reversed");
  std::ranges::sort(placed_pieces, {}, [](const auto& placed) { return placed.range.lo; });
  for (std::size_t i = 1; i < placed_pieces.size(); ++i)
    require(placed_pieces[i - 1].range.hi == placed_pieces[i].range.lo,
            "its pieces leave a gap or overlap");
  return placed_pieces;
}

/// Appends polynomials that tile `part` of a piece with hidden layers of its own.
void expand_own_network(const Piece& piece, Interval part,
                        std::vector<PolynomialPiece>& polynomials) {
  const Interval t{to_local(piece.range, part.lo), to_local(piece.range, part.hi)};
  const auto [polynomial, converged] = expand_slope(piece.n1_hidden, piece.n1, t);
  const double middle = centre(part);
  if (converged || !(part.lo < middle && middle < part.hi)) {
    polynomials.push_back({part, polynomial, piece.error * 0.5 * t.width(), std::nullopt});
    return;
  }
  expand_own_network(piece, {part.lo, middle}, polynomials);
  expand_own_network(piece, {middle, part.hi}, polynomials);
}

/// A cell's error is the difference of two errors of N1.
double stray_error(const Weights& weights) {
  return weights.errors_are_local ? 0 : 2 * total_error(weights);
}

std::vector<PolynomialPiece> expand(const Weights& weights) {
  std::vector<PolynomialPiece> polynomials;
  if (weights.n1_hidden.empty()) {
    for (const Piece& piece : weights.pieces) expand_own_network(piece, piece.range, polynomials);
    return polynomials;
  }
  const auto slopes = UnitSlopes::shared(weights.n1_hidden);
  polynomials.reserve(weights.pieces.size() * slopes->ranges().size() + weights.caps.size());
  for (const Piece& piece : weights.pieces)
    for (std::size_t i = 0; i < slopes->ranges().size(); ++i) {
      const Interval t = slopes->ranges()[i];
      polynomials.push_back({{from_local(piece.range, t.lo), from_local(piece.range, t.hi)},
                             slopes->expand(i, piece.n1),
                             piece.error * 0.5 * t.width(),
                             std::nullopt});
    }
  return polynomials;
}

/// N1 at up to `points_per_pass` points of a piece that has a `slope`.
void integrate_slope(const Networks::PlacedPiece& placed, std::span<const double> x,
                     std::span<double> n1) {
  std::array<double, n_terms + 1> integral;
  integral[0] = 0;
  for (unsigned k = 0; k < n_terms; ++k) integral[k + 1] = (*placed.slope)[k] / (k + 1);
  std::array<double, points_per_pass + 1> t;
  std::array<double, points_per_pass + 1> values;
  t[0] = -1;
  for (std::size_t i = 0; i < x.size(); ++i) t[i + 1] = to_local(placed.range, x[i]);
  simd::evaluate_polynomial(integral, std::span(t).first(x.size() + 1), values.data());
  for (std::size_t i = 0; i < x.size(); ++i)
    n1[i] = placed.n1 + 0.5 * placed.range.width() * (values[i + 1] - values[0]);
}

}  // namespace

double total_error(const Weights& weights) {
  double sum = 0;
  for (const Piece& piece : weights.pieces) sum += piece.error;
  for (const Cap& cap : weights.caps) sum += cap.error;
  return std::min(sum, weights.error);
}

Networks::Networks(Weights weights)
    : weights_(std::move(weights)),
      shares_hidden_(!weights_.n1_hidden.empty() && weights_.n1_hidden == weights_.n2_hidden),
      placed_pieces_(checked_pieces(weights_)),
      expansion_(expand(weights_), weights_.caps, stray_error(weights_)) {
  CompensatedSum n1;
  CompensatedSum n2;
  for (PlacedPiece& placed : placed_pieces_) {
    if (placed.piece != nullptr) placed.outputs_at_lo = outputs(*placed.piece, -1);
    auto gain = values(placed, placed.range.hi);  // Its offsets are still 0.
    if (const PolynomialPiece& own = expansion_.piece_at(placed.range.lo);
        placed.piece != nullptr && own.range == placed.range) {
      placed.slope = &own.polynomial;
      integrate_slope(placed, {&placed.range.hi, 1}, {gain.data(), 1});
    }
    placed.n1 = n1.value();
    placed.n2 = n2.value();
    n1.add(gain[0]);
    n2.add(gain[1]);
  }
}

const Networks::PlacedPiece& Networks::piece_at(double x) const {
  check_inside(expansion_.domain(), x, "the model's");
  return *std::partition_point(placed_pieces_.begin(), placed_pieces_.end() - 1,
                               [x](const PlacedPiece& placed) { return placed.range.hi <= x; });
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

std::array<double, 2> Networks::values(const PlacedPiece& placed, double x) const {
  if (placed.cap != nullptr) {
    const double mass = cap_integral(*placed.cap, x);
    return {placed.n1 + mass, placed.n2 + mass * cap_centroid(*placed.cap, {placed.range.lo, x})};
  }
  const auto at_x = outputs(*placed.piece, to_local(placed.range, x));
  const double half = 0.5 * placed.range.width();
  const double mass = half * (at_x[0] - placed.outputs_at_lo[0]);
  const double first = half * (at_x[1] - placed.outputs_at_lo[1]);
  return {placed.n1 + mass, placed.n2 + centre(placed.range) * mass + half * first};
}

void Networks::n1_values(std::span<const double> x, std::span<double> n1) const {
  for (std::size_t first = 0, count = 0; first < x.size(); first += count) {
    InterruptionScope::poll();
    const PlacedPiece& placed = piece_at(x[first]);
    count = 1;
    if (placed.slope == nullptr) {
      n1[first] = values(placed, x[first])[0];
      continue;
    }
    while (count < std::min(points_per_pass, x.size() - first) &&
           placed.range.lo <= x[first + count] && x[first + count] < placed.range.hi)
      ++count;
    integrate_slope(placed, x.subspan(first, count), n1.subspan(first, count));
  }
}

}  // namespace primitiva::internal
