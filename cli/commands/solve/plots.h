#pragma once

#include "cli/commands/solve/run.h"
#include "report/plot.h"

namespace primitiva::cli {

/// u at enough points to show all that it does.
report::Series curve_of(const Solution& solution);

/// u; a close-up, if it has a layer too thin to see; and the mesh, unless it is even.
report::Plot solution_plot(const Outcome& outcome, const std::string& x_name);

}  // namespace primitiva::cli
