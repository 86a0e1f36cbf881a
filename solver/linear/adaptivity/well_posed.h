#pragma once

#include "solver/field/piecewise_polynomial.h"
#include "solver/linear/equation/equation.h"

/// What only a solve can show about whether a problem has one solution. The checks throw if not.
namespace primitiva::internal {

/// `sensitivity` is that of `Findings`; `is_finite` is said of u.
void check_resonance(double sensitivity, bool is_finite);

/// Whether the sensitivities at two degrees rule out that a finer mesh would find resonance.
bool is_settled(double low_sensitivity, double high_sensitivity);

/// Where the equation is singular at an end, its solutions may be unable to meet the condition
/// there, and the discrete one then ignores it. `error` is the solution's estimate, and `noise` the
/// part of it that is not the mesh's fault.
void check_singular_ends(const Equation& equation, const PiecewisePolynomial& u, double error,
                         double noise);

}  // namespace primitiva::internal
