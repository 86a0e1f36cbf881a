#pragma once

#include "commands/options/arguments.h"
#include "commands/options/reply.h"

namespace primitiva::commands {

/// `bench` where --domain is a box. It loads deal.II.
void bench_on_box(const Arguments& arguments, Reply& reply);

}  // namespace primitiva::commands
