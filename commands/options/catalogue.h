#pragma once

#include <string>
#include <vector>

namespace primitiva::commands {

class Arguments;
struct Reply;

struct Option {
  const char* name;
  const char* value;  ///< What stands for it in the help; empty for a flag.
  const char* help;
};

using Run = void(const Arguments& arguments, Reply& reply);

struct Command {
  enum class File { none, problem, model };

  std::string name;
  const char* summary;
  const char* usage;
  const char* example;
  File file;  ///< What the one word without an option's name is.
  std::vector<Option> options;
  Run* run = nullptr;  ///< Null if it needs the solver. It is then primitiva_<name>, below.

  std::vector<std::string> option_names() const;
};

const std::vector<Command>& all_commands();
/// Throws, with the nearest name, if there is none.
const Command& command_named(const std::string& name);

Run integrate_command;
Run fit_command;
Run eval_command;
Run export_command;
extern "C" Run primitiva_solve;
extern "C" Run primitiva_bench;
extern "C" Run primitiva_paper;

}  // namespace primitiva::commands
