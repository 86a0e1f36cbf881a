#pragma once

#include "integrators/piecewise/ends/end_samples.h"

namespace primitiva::internal {

/// The pieces fitted so far on the way into an end.
class Approach {
public:
  /// `context` has the sums of what lies outside the end. Fits the range before level 0.
  Approach(Refiner& refiner, const EndSamples& end_samples, const Tiling& context);

  double level() const { return level_; }
  const Tiling& tiling() const { return tiling_; }
  /// The error that the whole fit may have, as far as ∫|f| is known yet.
  double allowed() const;
  /// The integral outside the end.
  double outside() const { return outer_integral_; }
  /// The sums, without the pieces, of all but the rest.
  Tiling sums() const {
    return {.integral = outer_integral_ + tiling_.integral,
            .magnitude = outer_magnitude_ + tiling_.magnitude};
  }
  /// What is not covered yet.
  Interval rest() const;

  /// Fits the next `levels`, to `relative` of their own ∫|f|, and returns them. With `lenient`,
  /// their error may also be a small share of what is allowed.
  Tiling advance(double levels, double relative, bool lenient);

  /// A bound on ∫|f| over the rest, if that is too small to matter.
  std::optional<double> negligible_rest();

  Tiling finish(const FittedPiece& last);
  Tiling finish(double mass, double exponent, double error);

private:
  Refiner& refiner_;
  const EndSamples& end_samples_;
  double outer_integral_;
  double outer_magnitude_;
  double level_ = 0;
  int level_to_reach_ = 0;  ///< Something that matters was found just before it.
  bool precise_ = false;
  Tiling tiling_;
};

}  // namespace primitiva::internal
