#pragma once

#include <span>
#include "core/doubles.h"

namespace primitiva::internal {

struct Remainder {
  double value = 0;
  double error = infinity;
};

/// The sum of the terms that would follow `terms`, by Wynn's epsilon algorithm. That is exact for
/// sums of geometric sequences times polynomials, which are the shell masses of powers and
/// logarithms.
Remainder extrapolate(std::span<const double> terms);

}  // namespace primitiva::internal
