#pragma once

#include <primitiva/fit.h>

#include "commands/options/reply.h"

namespace primitiva::commands {

/// These print, and return the exit code.
int print(Reply reply, bool in_json);
int print_refusal(const std::string& cause, bool in_json);

/// Shows long work on standard error, if that is a terminal.
Progress terminal_progress();

}  // namespace primitiva::commands
