#pragma once

#include "solver/fem/approximation.h"
#include "solver/fem/loads.h"
#include "solver/fem/operator.h"

/// The solution of the discrete equations on one mesh.
namespace primitiva::internal {

/// What may be wrong in each cell's equations, to be followed through the solve.
struct Noise {
  std::span<const double> load_errors;
  /// Roughly the solution, on the same mesh; round-off is relative to it.
  const Approximation& guess;

  /// As an error in the `load` of cell i.
  double in(std::size_t i, const Cell& cell) const;
};

/// What a solve finds beside the cells' terms.
struct Findings {
  double last_value = 0;  ///< u at the right end.
  double matrix_seconds = 0;
  /// By how much a relative change in γ or in a Robin condition can be amplified in u. It is
  /// infinite at resonance.
  double sensitivity = 0;
  double noise = 0;  ///< Bounds what the `Noise` does to u at any node.
};

struct Solved {
  Approximation u;  ///< It is not finite if there is no solution.
  Findings findings;
};

/// The loads have the degree that the operator needs, or more. `noise` may be null.
Solved solve_discrete(const Operator& op, const Loads& loads, const Noise* noise);
/// The same in the loads' own memory, so that the largest meshes need no second table.
Solved solve_in_place(const Operator& op, Loads loads, const Noise* noise);

/// The method for Galerkin's scheme, and that for the other two. `terms` is as for `CellBlock`.
Findings solve_banded(const Operator& op, const Loads& loads, Moments terms, const Noise* noise);
Findings march(const Operator& op, const Loads& loads, Moments terms, const Noise* noise);

}  // namespace primitiva::internal
