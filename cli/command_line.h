#pragma once

#include "commands/options/arguments.h"
#include "commands/options/catalogue.h"

namespace primitiva::commands {

/// The words after the command's name, over the problem file that they name, if any.
Arguments read_arguments(const Command& command, const std::vector<std::string>& words);

/// As the value of an option, -h is a formula.
bool asks_for_help(const Command& command, const std::vector<std::string>& words);
std::string help_text(const Command& command);
std::string overview_text();

}  // namespace primitiva::commands
