#pragma once

#include <string>
#include <vector>

namespace primitiva::cli {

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
  Run* run;
  const char* module = nullptr;  ///< If `run` is null: where it is, as primitiva_<name>.
};

const std::vector<Command>& commands();
/// Throws, with the nearest name, if there is none.
const Command& command_named(const std::string& name);

Run integrate_command;
Run fit_command;
Run eval_command;
Run export_command;
extern "C" Run primitiva_solve;
extern "C" Run primitiva_bench;
extern "C" Run primitiva_bench_box;
extern "C" Run primitiva_paper;

}  // namespace primitiva::cli
