#pragma once

#include "solver/linear/adaptivity/adaptivity.h"

namespace primitiva::internal {

/// On a given mesh, an error under this share of max|u| is `ok`.
inline constexpr double acceptable_share = 0.05;

struct Estimate {
  double error = 0;  ///< Absolute, anywhere in the domain.
  Shortfall shortfall;
  Adapted reference;
};

/// Measures a solution on a given mesh against a far better one, on a mesh of that one's own.
/// Throws if there is no unique solution.
Estimate estimate_error(const Equation& equation, const LoadIntegrator& source,
                        const PiecewisePolynomial& u);

}  // namespace primitiva::internal
