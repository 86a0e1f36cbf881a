#pragma once

#include <primitiva/equations.h>
#include <primitiva/point_load.h>
#include <primitiva/solve.h>

#include "solver/linear/equation/equation.h"

namespace primitiva::internal {

/// A solution, with what its estimate was made of. The estimates of other quantities come from
/// that.
struct Checked {
  Solution solution;
  Equation equation;
  /// Two degrees on one adaptive mesh. `solution` may be one of them.
  Solution low;
  Solution high;
  double shared_error = 0;  ///< See `Adapted`.
  std::vector<double> load_errors;
};

/// `solve` and `solve_adaptively`.
Checked solve_checked(const Problem& problem, const Mesh& mesh, const LoadIntegrator& source,
                      unsigned degree);
Checked solve_checked(const Problem& problem, const LoadIntegrator& source,
                      const AdaptiveOptions& options);

using Flux = EquationSolution::Flux;

/// α u', from the balance of each point's cell and not from the slope of u, so that it converges as
/// fast as u. `source` is that of the solve, and `point_loads` are those that it holds.
std::vector<Flux> fluxes_at(std::span<const double> points, const Checked& checked,
                            const LoadIntegrator& source,
                            std::span<const PointLoad> point_loads = {});

}  // namespace primitiva::internal
