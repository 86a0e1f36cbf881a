#pragma once

#include <primitiva/driver.h>

#include "report/plot.h"

namespace primitiva::commands {

/// At enough points to show all that the function does in the range.
report::Series curve_of(const Solution& function, Interval range);

/// Each function; a close-up of the first, which `exact` belongs to, if it has a layer too thin to
/// see; and the mesh, unless it is even.
report::Plot solution_plot(const SolveResult& result, const std::optional<Integrand>& exact,
                           const std::string& x_name);
/// For each function, some of the `shown` profiles, and a map over x and t. That is of the result's
/// frames, or else of `shown` if those are many.
report::Plot history_plot(const SolveResult& result, const std::vector<EquationSolution>& shown);

}  // namespace primitiva::commands
