#pragma once

#include "solver/field/piecewise_polynomial.h"

namespace primitiva::internal {

/// The largest |a − b| at enough points of each of a's cells to trace a's own error. It is not
/// finite if a value is not.
double distance(const PiecewisePolynomial& a, const PiecewisePolynomial& b);

}  // namespace primitiva::internal
