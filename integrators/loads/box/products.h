#pragma once

#include "integrators/loads/box/cells.h"
#include "integrators/models/box/box_weights.h"

namespace primitiva::internal {

/// Adds the loads of the aligned cells, as sums of products of the modes' moments. Returns how many
/// cells the source touches.
std::size_t add_products(const BoxWeights& model, const Cells& cells, const Placement& placement,
                         std::span<double> loads);

}  // namespace primitiva::internal
