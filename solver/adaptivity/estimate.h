#pragma once

#include "integrators/core/shortfall.h"
#include "solver/equation/equation.h"
#include "solver/fem/approximation.h"

namespace primitiva::internal {

struct Estimate {
  double error = 0;  ///< Absolute, anywhere in the domain.
  Shortfall shortfall;
};

/// Measures a solution on a given mesh against a far better one, on a mesh of that one's own.
/// Throws if there is no unique solution.
Estimate estimate_error(const Equation& equation, const LoadIntegrator& source,
                        const Approximation& u);

}  // namespace primitiva::internal
