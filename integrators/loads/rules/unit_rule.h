#pragma once

#include <vector>

namespace primitiva::internal {

/// A Gauss rule on [0, 1].
struct UnitRule {
  static constexpr unsigned max_points = 100;

  std::vector<double> points;
  std::vector<double> weights;
};

/// For the weight (1 − s)^power, up to the square. Direction k of a simplex has the power k.
const UnitRule& unit_rule(unsigned n_points, unsigned power = 0);

}  // namespace primitiva::internal
