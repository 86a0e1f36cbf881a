#pragma once

#include <primitiva/weights.h>

#include "core/polynomial.h"

namespace primitiva::internal {

/// The t-derivative of each unit of the last hidden layer, as polynomials on ranges that tile
/// [-1, 1].
struct SlopeTable {
  std::vector<Interval> ranges;
  std::vector<double> coefficients;  ///< By range, then unit, then power.
};

/// Throws if the units are too steep to expand.
SlopeTable tabulate_slopes(const std::vector<Layer>& hidden);

/// The t-derivative of one network on a range of t, in that range's own coordinate.
struct SlopeExpansion {
  Polynomial polynomial;
  bool converged = false;  ///< To round-off. If not, the range has to be divided.
};

/// Throws if it has not converged on a range that is too small to divide.
SlopeExpansion expand_slope(const std::vector<Layer>& hidden, std::span<const double> output,
                            Interval range);
/// Whether a model with this network can be expanded.
bool is_expandable(const std::vector<Layer>& hidden, std::span<const double> output,
                   Interval range = {-1, 1});

}  // namespace primitiva::internal
