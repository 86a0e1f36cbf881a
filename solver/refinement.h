#pragma once

#include "solver/field.h"

namespace primitiva::internal {

/// For each cell, roughly the error that elements of degree `low` make in it: the size of the
/// field's modes above that degree.
std::vector<double> indicators(const Field& field, unsigned low);

/// The largest |a − b|, from above, for fields on one mesh of which b has the higher degree.
double difference(const Field& a, const Field& b);

/// The field's nodes, and more in each cell whose indicator is above `target`: as many as should
/// bring it below, if it falls as width^`order`.
std::vector<double> refine(const Field& field, std::span<const double> indicators, double target,
                           unsigned order);

}  // namespace primitiva::internal
