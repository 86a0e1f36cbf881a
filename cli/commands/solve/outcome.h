#pragma once

#include "cli/commands/solve/parameter_sweep.h"
#include "cli/commands/solve/run.h"

/// What becomes of the linear solver's outcome.
namespace primitiva::cli {

/// Without --at, the text shows the solution at this many points.
inline constexpr std::size_t n_shown_points = 5;

bool names_a_vtu(const std::filesystem::path& path);
/// Adds the data, the shortfall and the warnings of one solve to the command's reply.
void merge_into(Reply& reply, const Reply& own);

/// Gives the reply, and writes --out and --plot.
void deliver(const Arguments& arguments, const Outcome& outcome, const std::string& x_name,
             Reply& reply);
SweepRun for_sweep(Outcome outcome, SweepNeeds needs);

}  // namespace primitiva::cli
