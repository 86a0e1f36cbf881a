#pragma once

#include <primitiva/equations.h>
#include <primitiva/point_load.h>

#include "solver/linear/checked.h"

namespace primitiva::internal {

using Flux = EquationSolution::Flux;

/// α u', from the balance of each point's cell and not from the slope of u, so that it converges as
/// fast as u. `source` is that of the solve, and `point_loads` are those that it holds.
std::vector<Flux> fluxes_at(std::span<const double> points, const Checked& checked,
                            const LoadIntegrator& source,
                            std::span<const PointLoad> point_loads = {});

}  // namespace primitiva::internal
