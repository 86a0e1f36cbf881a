#pragma once

#include "bench/sweep/sweep.h"
#include "commands/options/arguments.h"
#include "commands/options/reply.h"

/// What `bench` does alike on an interval and on a box.
namespace primitiva::commands {

/// The first and the last of --nodes, unless it is not given.
void read_sizes(const Arguments& arguments, std::size_t& first, std::size_t& last);
/// Throws if --out or --plot is bound to fail.
void check_outputs(const Arguments& arguments);
/// The reply, and the files.
void describe_sweep(const Arguments& arguments, const bench::Sweep& sweep, Reply& reply);

}  // namespace primitiva::commands
