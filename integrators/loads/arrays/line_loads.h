#pragma once

#include <primitiva/load_integrator.h>

#include "integrators/loads/cells/cell_data.h"

namespace primitiva::internal {

/// Adds the loads of lines along x, of degree 1 or 2, from the source's moments.
LoadReport add_line_loads(const LoadIntegrator& source, const CellSet& cells,
                          const Placement& placement, std::span<double> loads);

}  // namespace primitiva::internal
