#pragma once

#include "integrators/loads/box/cells.h"
#include "integrators/models/box/box_weights.h"

namespace primitiva::internal {

/// Adds the loads of the mapped cells, by quadrature on the model that aims at an absolute error of
/// `allowed` for all of them. The report has no status.
LoadReport add_subdivided(const BoxWeights& model, const Cells& cells, const Placement& placement,
                          double allowed, std::span<double> loads);

}  // namespace primitiva::internal
