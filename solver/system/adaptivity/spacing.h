#pragma once

#include "solver/system/adaptivity/remesh.h"

namespace primitiva::internal::typed {

/// A new mesh on which each cell should have about the same excess, a little under 1. `cell_errors`
/// are those of `nodes` at this degree. Of the old nodes it keeps only the required nodes, and no
/// cell grows more than `growth` times.
std::vector<double> respaced(const std::vector<double>& nodes,
                             std::span<const CellError> cell_errors, unsigned degree,
                             const std::vector<double>& required_nodes, double growth);

}  // namespace primitiva::internal::typed
