#pragma once

#include "integrators/loads/cells/cell_data.h"
#include "integrators/loads/source/factors.h"

namespace primitiva::internal {

/// Adds the loads of the aligned cells, as sums of products of the modes' moments. The placement
/// neither turns nor travels. The report has `exact_cells` and `deposited`.
LoadReport add_products(const Factors& model, const CellData& cells, const Placement& placement,
                        std::span<double> loads);

}  // namespace primitiva::internal
