#pragma once

#include <primitiva/integrand.h>
#include <primitiva/solution.h>

namespace primitiva::internal {

/// The largest |u − exact| at the nodes.
double nodal_error(const Solution& solution, const Integrand& exact);

struct TrueErrors {
  double anywhere = 0;  ///< max|u − exact|.
  double l2 = 0;        ///< The root of ∫ (u − exact)².
};

/// Between the nodes too. `guide` is a mesh that resolves the exact solution, whose layers may be
/// far thinner than the solution's cells.
TrueErrors true_errors(const Solution& solution, const Mesh& guide, const Integrand& exact);

}  // namespace primitiva::internal
