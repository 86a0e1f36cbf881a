#pragma once

#include "commands/options/arguments.h"
#include "commands/options/catalogue.h"

namespace primitiva::commands {

/// Throws if the option is given already, and is not repeatable.
void add_once(Arguments& arguments, const std::string& key, Arguments::Value value);

/// Adds the options of the problem file that the arguments name, if any, beneath their own.
void add_problem_file(const Command& command, Arguments& arguments);

}  // namespace primitiva::commands
