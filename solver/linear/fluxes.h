#pragma once

#include "integrators/integrand/point_load.h"
#include "solver/linear/checked.h"

namespace primitiva::internal {

/// α u' just left and just right of some points. At an end, both are the inner one.
struct Fluxes {
  std::vector<double> left;
  std::vector<double> right;
  double error = 0;  ///< Absolute; the largest of any of them.
  bool is_poor =
      false;  ///< The error is more than `acceptable_share` of the largest flux anywhere.
};

/// From the balance of each point's cell, not from the slope of u, so they converge as fast as u.
/// `source` is that of the solve, and `point_loads` are those that it holds.
Fluxes fluxes_at(std::span<const double> points, const Checked& checked,
                 const LoadIntegrator& source, std::span<const PointLoad> point_loads = {});

}  // namespace primitiva::internal
