#pragma once

#include "integrators/training/family/members.h"

namespace primitiva::internal {

struct Inspection {
  double error = 0;          ///< Estimates the largest in the box, as a share of ∫|f|.
  std::vector<Point> worst;  ///< The few points with the largest errors, the very worst first.
};

/// Compares the model, along all of x, with members that are each fitted on their own by Chebyshev
/// series: at the corners, at fresh random points, and around the worst of those.
Inspection inspect(const Family& model, Members& members, double tolerance);

}  // namespace primitiva::internal
