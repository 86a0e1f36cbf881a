#pragma once

#include "solver/nonlinear/meshes/remesh.h"

namespace primitiva::internal::typed {

/// A new mesh on which each cell should have about the same excess, a little under 1. `fits` are
/// those of `nodes` at this degree. Of the old nodes it keeps only the anchors, and no cell grows
/// more than `growth` times.
std::vector<double> respaced(const std::vector<double>& nodes, std::span<const Fit> fits,
                             unsigned degree, const std::vector<double>& anchors, double growth);

}  // namespace primitiva::internal::typed
