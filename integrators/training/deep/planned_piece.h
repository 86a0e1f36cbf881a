#pragma once

#include "integrators/piecewise/expansion/expansion.h"

namespace primitiva::internal {

/// Each network is trained on this many Chebyshev points.
inline constexpr std::size_t n_deep_points = 96;

/// A range that one network may cover, with what the pilot, a far better fit, knows about f there.
/// It has found the jumps, peaks and singular points already, and its own pieces end at them.
class PlannedPiece {
public:
  /// The pilot pieces are neighbours and none is a cap. They must outlive this.
  explicit PlannedPiece(std::span<const PolynomialPiece> pilot)
      : PlannedPiece(pilot, {pilot.front().range.lo, pilot.back().range.hi}) {}

  Interval range() const { return range_; }
  /// How many pilot pieces it covers; below 1 for a part of one.
  double n_pilot_pieces() const;
  /// ∫|f|, roughly.
  double magnitude() const;
  /// That of the better fit.
  double error() const;

  /// f at t in [-1, 1], without the rounding of x.
  double operator()(double t) const;
  /// Values of t that show any misfit of a network: between the training points, at both ends, and
  /// throughout each pilot piece.
  std::vector<double> checkpoints() const;

  /// Whether a network is likely to match f within `misfit`. Far cheaper than finding out.
  bool suits_one_network(double misfit) const;
  /// Cut between pilot pieces, or else in the middle. Empty if doubles leave no room for that.
  std::vector<PlannedPiece> halves() const;

private:
  PlannedPiece(std::span<const PolynomialPiece> pilot, Interval range)
      : pilot_(pilot), range_(range) {}

  Interval t_range(const PolynomialPiece& known) const;

  std::span<const PolynomialPiece> pilot_;
  Interval range_;
};

}  // namespace primitiva::internal
