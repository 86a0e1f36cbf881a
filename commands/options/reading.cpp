#include "commands/options/reading.h"

#include <fmt/format.h>

#include "commands/input/problem_file.h"
#include "core/files.h"

namespace primitiva::commands {
namespace {

Arguments read_problem_file(const Command& command, const std::filesystem::path& path) {
  const Command& solve = command_named("solve");
  std::vector<std::string> keys = solve.option_names();
  std::erase(keys, "help");
  std::string bytes = internal::read_file(path, max_problem_bytes);
  const auto settings = Arguments::parse(
      {"", fmt::format("'{}'", path.string()), {}},
      [&](const std::string&) { return parse_problem_file(std::move(bytes), keys); });

  const std::filesystem::path folder = internal::is_stream(path) ? "" : path.parent_path();
  Arguments arguments;
  for (const auto& [key, value, line] : settings) {
    // A benchmark takes the problem from the file, but has sizes and outputs of its own.
    const bool is_about_one_solve = key == "nodes" || key == "tol" || key == "out" || key == "plot";
    if (&command == &solve || !is_about_one_solve)
      add_once(arguments, key,
               {value, fmt::format("'{}': line {}: {}", path.string(), line, key), folder, true});
  }
  return arguments;
}

}  // namespace

void add_once(Arguments& arguments, const std::string& key, Arguments::Value value) {
  if (arguments.has(key) && !is_repeatable(key)) throw Error(value.origin + " is given twice");
  arguments.add(key, std::move(value));
}

void add_problem_file(const Command& command, Arguments& arguments) {
  if (const auto file = arguments.path(file_key); file && command.file == Command::File::problem)
    arguments.fall_back_on(read_problem_file(command, *file));
}

std::optional<unsigned> training_threads(const Command& command, const Arguments& arguments) {
  if (command.file == Command::File::problem) return std::nullopt;
  return arguments.count("threads", 1, 1024);
}

}  // namespace primitiva::commands
