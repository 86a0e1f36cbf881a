#pragma once

#include "commands/requests/request_reader.h"

namespace primitiva::commands {

/// Solves for each of the sweep's runs, and gives the replies, their table and their plot.
void sweep_parameters(const Arguments& arguments, const RequestReader& reader,
                      const ParameterSweep& sweep,
                      const std::function<SolveRequest(const Parameters&)>& pose, Reply& reply);

}  // namespace primitiva::commands
