#pragma once

#include "solver/field/piecewise_polynomial.h"
#include "solver/linear/fem/loads.h"
#include "solver/linear/fem/noise.h"
#include "solver/linear/fem/operator.h"

/// The solution of the discrete equations on one mesh.
namespace primitiva::internal {

/// What a solve finds beside the cells' terms.
struct Findings {
  double last_value = 0;  ///< u at the right end.
  double matrix_seconds = 0;
  /// By how much a relative change in γ or in a Robin condition can be amplified in u. It is
  /// infinite at resonance.
  double sensitivity = 0;
  double noise = 0;  ///< Bounds what the `Noise` does to u at any node.
  /// With noise, the largest share by which a load raises u more than the flow alone would let it.
  /// It is huge between two barriers. In first order, it is the largest factor by which u can grow.
  double trapping = 0;
};

struct Solved {
  PiecewisePolynomial u;  ///< It is not finite if there is no solution.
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
