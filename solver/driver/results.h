#pragma once

#include "solver/driver/runs.h"

namespace primitiva::internal {

/// All that the task asks about the run's solutions, with the warnings that this brings.
SolveResult result_of(const Task& task, Run run);

}  // namespace primitiva::internal
