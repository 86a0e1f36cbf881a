#pragma once

#include "integrators/piecewise/data/smoothing.h"

namespace primitiva::internal {

/// How far the integral of a curve through samples may be from the true one.
struct Uncertainty {
  double noise = 0;  ///< Parts that are independent, which add in squares.
  double bias = 0;

  double total() const { return noise + bias; }
  Uncertainty& operator+=(Uncertainty other) {
    return *this = {std::hypot(noise, other.noise), bias + other.bias};
  }
};

/// Where along a curve its integral is in doubt.
class CurveUncertainty {
public:
  /// How the difference of two antiderivatives moves across a range.
  struct Step {
    Interval range;
    double net = 0;
    double peak = 0;  ///< The furthest that it gets from its start.
    double variation = 0;
  };
  using Steps = std::vector<Step>;

  /// `pieces` are the curve. It replaces each one's `error` by a bound on ∫|error| there.
  CurveUncertainty(Samples samples, Interpolation interpolation,
                   std::vector<PolynomialPiece>& pieces);

  /// Of the integral from the window's left end to any point in it.
  Uncertainty within(Interval window) const;

private:
  Steps noise_;    ///< For each piece. `net` is for its integral, and `variation` for its parts.
  Steps rounded_;  ///< For each flat run.
  Steps holdout_;  ///< For each piece.
  std::vector<Steps> widened_;  ///< For each gap, under each widening.
  Steps unseen_;                ///< For each wide gap.
};

}  // namespace primitiva::internal
