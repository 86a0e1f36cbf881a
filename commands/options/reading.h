#pragma once

#include "commands/options/arguments.h"
#include "commands/options/catalogue.h"

/// What the program and the Python module do alike between their arguments and a command.
namespace primitiva::commands {

/// Throws if the option is given already, and is not repeatable.
void add_once(Arguments& arguments, const std::string& key, Arguments::Value value);

/// Adds the options of the problem file that the arguments name, if any, beneath their own.
void add_problem_file(const Command& command, Arguments& arguments);

/// What --threads asks of LibTorch. In `solve` and `bench` it is for the loads instead.
std::optional<unsigned> training_threads(const Command& command, const Arguments& arguments);

}  // namespace primitiva::commands
