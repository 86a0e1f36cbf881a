#pragma once

#include "solver/field/piecewise_polynomial.h"

namespace primitiva::internal {

/// For each cell, roughly the error that elements of degree `low` make in it: the size of the
/// solution's modes above that degree.
std::vector<double> indicators(const PiecewisePolynomial& u, unsigned low);

/// The largest |a − b|, from above, for solutions on one mesh of which b has the higher degree.
double difference(const PiecewisePolynomial& a, const PiecewisePolynomial& b);

/// The solution's nodes, and more in each cell whose indicator is above `target`: as many as should
/// bring it below, if it falls as width^`order`.
std::vector<double> refine(const PiecewisePolynomial& u, std::span<const double> indicators,
                           double target, unsigned order);

}  // namespace primitiva::internal
