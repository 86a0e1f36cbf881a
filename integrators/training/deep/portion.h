#pragma once

#include "integrators/expansion.h"

namespace primitiva::internal {

/// Each network is trained on this many Chebyshev points.
inline constexpr std::size_t n_deep_points = 96;

/// A range that one network may cover, with what a far better fit knows about f there. That fit has
/// found the jumps, peaks and singular points already, and its segments end at them.
class Portion {
public:
  /// The segments are neighbours and none is a cap. They must outlive this.
  explicit Portion(std::span<const Segment> segments)
      : Portion(segments, {segments.front().range.lo, segments.back().range.hi}) {}

  Interval range() const { return range_; }
  /// How many segments it covers; below 1 for a part of one.
  double n_segments() const;
  /// ∫|f|, roughly.
  double magnitude() const;
  /// That of the better fit.
  double error() const;

  /// f at t in [-1, 1], without the rounding of x.
  double operator()(double t) const;
  /// Values of t that show any misfit of a network: between the training points, at both ends, and
  /// throughout each segment.
  std::vector<double> checkpoints() const;

  /// Whether a network is likely to match f within `misfit`. Far cheaper than finding out.
  bool suits_one_network(double misfit) const;
  /// Cut between segments, or else in the middle. Empty if doubles leave no room for that.
  std::vector<Portion> halves() const;

private:
  Portion(std::span<const Segment> segments, Interval range) : segments_(segments), range_(range) {}

  Interval t_range(const Segment& segment) const;

  std::span<const Segment> segments_;
  Interval range_;
};

}  // namespace primitiva::internal
