#pragma once

#include "cli/commands/solve/run.h"
#include "report/plot.h"

namespace primitiva::cli {

/// A piecewise polynomial. What it refers to must outlive it.
struct Plotted {
  std::string name;
  std::function<double(double)> at;
  std::span<const double> nodes;
  unsigned degree;
  Interval range;  ///< The part that is shown.
};

Plotted plotted(const Solution& solution);

/// At enough points to show all that it does.
report::Series curve_of(const Plotted& function);

/// Each function; a close-up of the first, if it has a layer too thin to see; and the mesh, unless
/// it is even. `exact` belongs to the first.
report::Plot solution_plot(const std::vector<Plotted>& functions,
                           const std::optional<Integrand>& exact, const std::string& x_name);

}  // namespace primitiva::cli
