#pragma once

#include "cli/commands/solve/run.h"

namespace primitiva::cli {

/// Solves for each of the sweep's runs, and gives the replies, their table and their plot. A run
/// that is refused does not stop the others.
void sweep_parameters(const Arguments& arguments, const ParameterSweep& sweep, Runner& runner,
                      Reply& reply);

}  // namespace primitiva::cli
