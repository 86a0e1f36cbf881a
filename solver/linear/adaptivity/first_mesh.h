#pragma once

#include "solver/linear/equation/equation.h"

namespace primitiva::internal {

/// Where a mesh resolves the rate of the flow: β/α, or in first order γ/β.
enum class Flow { layers, everywhere };

struct FirstMesh {
  std::vector<double> nodes;
  bool is_complete = true;  ///< False if the oscillation needs more than the budget.
};

/// A mesh on which high-degree elements see all that the solution can do: with nodes at the
/// landmarks, graded into every possible layer, and resolving oscillation, growth and the leading
/// coefficient's size. Solutions of two degrees could agree on a mesh that misses one of these, and
/// both be wrong.
FirstMesh first_mesh(const Equation& equation, std::vector<double> landmarks, std::size_t max_cells,
                     Flow flow);

}  // namespace primitiva::internal
