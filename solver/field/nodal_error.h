#pragma once

#include <primitiva/integrand.h>
#include <primitiva/solution.h>

namespace primitiva::internal {

/// The largest |u − exact| at the nodes.
double nodal_error(const Solution& solution, const Integrand& exact);

}  // namespace primitiva::internal
