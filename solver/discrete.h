#pragma once

#include "solver/cells.h"

/// The solution of the discrete equations on one mesh.
namespace primitiva::internal {

/// What may be wrong in each cell's equations, to be followed through the solve.
struct Noise {
  std::span<const double> load_errors;
  const Field& guess;  ///< Roughly the solution, on the same mesh; round-off is relative to it.

  /// As an error in the `load` of cell i.
  double in(std::size_t i, const Cell& cell) const;
};

struct Outcome {
  double matrix_seconds = 0;
  /// By how much a relative change in γ or in a Robin condition can be amplified in u. It is
  /// infinite at resonance.
  double sensitivity = 0;
  double noise = 0;  ///< Bounds what the `Noise` does to u at any node.
};

/// Each turns the field's moments into the solution, which is not finite if there is none.
Outcome sweep(const Equation& equation, Field& field, const Noise* noise);
Outcome march(const Equation& equation, Field& field, const Noise* noise);

Scheme marching_scheme(const Equation& equation);

}  // namespace primitiva::internal
