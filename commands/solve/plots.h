#pragma once

#include <primitiva/driver.h>

#include <set>

#include "report/plot.h"

namespace primitiva::commands {

/// A plot has colours for this many curves in a panel.
inline constexpr std::size_t max_curves = 7;

/// Up to `max_curves` indices below the count, evenly spread.
std::set<std::size_t> spread_over(std::size_t count);

/// At enough points to show all that the function does in the range.
report::Series curve_of(const Solution& function, Interval range);

/// Each function; a close-up of the first, which `exact` belongs to, if it has a layer too thin to
/// see; and the mesh, unless it is even.
report::Plot solution_plot(const SolveResult& result, const std::optional<Integrand>& exact,
                           const std::string& x_name);
/// The eigenvalues, and the first modes.
report::Plot modes_plot(const SolveResult& result);
/// Against t: the reports, the unknown numbers, and each function at the points. Then,
/// for each function, some of the `shown` profiles, and a map over x and t. That is of the result's
/// frames, or else of `shown` if those are many.
report::Plot history_plot(const SolveResult& result, const std::vector<EquationSolution>& shown,
                          const std::vector<double>& points);

}  // namespace primitiva::commands
