#pragma once

#include "solver/fem/approximation.h"

namespace primitiva::internal {

/// The largest |a − b| at enough points of each of a's cells to trace a's own error. It is not
/// finite if a value is not.
double distance(const Approximation& a, const Approximation& b);

}  // namespace primitiva::internal
