#pragma once

#include <primitiva/solution.h>

#include <functional>
#include <optional>

#include "integrators/results/shortfall.h"
#include "solver/field/piecewise_polynomial.h"
#include "solver/linear/equation/equation.h"

namespace primitiva::internal {

struct Adapted {
  PiecewisePolynomial u;
  double error = 0;
  Shortfall obstacle;           ///< Why the error is above what was allowed, if it is.
  SolveSeconds seconds;         ///< Without `estimate`.
  PiecewisePolynomial partner;  ///< Of the other degree, on the same mesh.
  double shared_error = 0;  ///< The part of `error` that the distance between the two cannot show.
  std::vector<double> load_errors;  ///< Of each cell.
};

/// The absolute error that a solution like this one may have.
using Allowance = std::function<double(const PiecewisePolynomial& u)>;

/// Refines until solutions of two degrees agree to the allowance. The result has `degree`, or the
/// highest if that is not set. Throws if there is no unique solution.
Adapted adapt(const Equation& equation, const LoadIntegrator& source, const Allowance& allowance,
              std::optional<unsigned> degree, std::size_t max_unknowns);

struct Estimate {
  double error = 0;  ///< Absolute, anywhere in the domain.
  Shortfall shortfall;
  Adapted reference;
};

/// Measures a solution on a given mesh against a far better one, on a mesh of that one's own.
/// Throws if there is no unique solution.
Estimate estimate_error(const Equation& equation, const LoadIntegrator& source,
                        const PiecewisePolynomial& u);

/// Ascending points between which the equation amplifies a load by about the same factor. With
/// these as its breaks, a source is fitted as closely as each place needs.
std::vector<double> amplification_steps(const Problem& problem, const LoadIntegrator& source);

}  // namespace primitiva::internal
