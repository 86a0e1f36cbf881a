#pragma once

#include <primitiva/weights.h>

namespace primitiva::internal {

/// The t-derivative of each unit of the last hidden layer, as polynomials on ranges that tile
/// [-1, 1].
struct SlopeTable {
  std::vector<Interval> ranges;
  std::vector<double> coefficients;  ///< By range, then unit, then power.
};

/// Throws if the units are too steep to expand.
SlopeTable tabulate_slopes(const std::vector<Layer>& hidden);

}  // namespace primitiva::internal
