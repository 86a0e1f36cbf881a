#pragma once

#include <primitiva/solution.h>

#include <functional>
#include <optional>

#include "solver/equation.h"
#include "solver/field.h"

namespace primitiva::internal {

struct Adapted {
  Field field;
  double error = 0;
  std::string obstacle;  ///< Why the error is above what was allowed; empty if it is not.
  SolveSeconds seconds;  ///< Without `estimate`.
};

/// The absolute error that a solution like this one may have.
using Allowance = std::function<double(const Field& field)>;

/// Refines until solutions of two degrees agree to the allowance. The result has `degree`, or the
/// highest if that is not set. Throws if there is no unique solution.
Adapted adapt(const Equation& equation, const LoadIntegrator& source, const Allowance& allowance,
              std::optional<unsigned> degree, std::size_t max_unknowns);

}  // namespace primitiva::internal
