#pragma once

#include "solver/system/adaptivity/remesh.h"
#include "solver/system/spectrum/clusters.h"

namespace primitiva::internal::typed {

/// For each cell, the largest error of any function of any mode, as a multiple of `tolerance` times
/// the size of that function.
std::vector<CellError> cell_errors_of(const CollocationScheme& scheme,
                                      std::span<const Eigenpair> pairs, double tolerance);

/// Makes the integral of the functions' squared moduli 1. The first function that is not negligible
/// becomes as real as it can be, and positive where it first leaves 0.
void normalise(const System& system, Eigenpair& pair);

}  // namespace primitiva::internal::typed
