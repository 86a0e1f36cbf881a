#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "cli/command_line.h"
#include "cli/printing.h"
#include "commands/options/reading.h"
#include "core/files.h"
#include "core/module_loader.h"

namespace primitiva::commands {
namespace {

bool contains(const std::vector<std::string>& words, const char* word) {
  return std::ranges::count(words, word) > 0;
}

Reply plain_reply(const char* key, const std::string& value, const std::string& text) {
  return {.data = {{key, value}}, .text = text};
}

/// LibTorch and OpenBLAS read this when they load. Most matrices here are too small for their
/// threads, which would only delay the start.
void set_library_threads(std::optional<unsigned> count) {
  for (const char* variable : {"OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"})
    setenv(variable, std::to_string(count.value_or(1)).c_str(), count ? 1 : 0);
}

Reply run(std::vector<std::string> words, bool& in_json) {
  const bool wants_help = contains(words, "--help") || contains(words, "-h");
  if (in_json && words.front() == "--json")
    std::rotate(words.begin(), words.begin() + 1, words.end());
  if (words.empty()) throw Error("a command is missing\n\n" + overview_text());
  const std::string name = words.front();
  words.erase(words.begin());
  if (name == "--version")
    return plain_reply("version", PRIMITIVA_VERSION, "primitiva " PRIMITIVA_VERSION "\n");
  if (name == "help" || (wants_help && name.starts_with('-'))) {
    const std::string text = words.empty() || words.front().starts_with('-')
                                 ? overview_text()
                                 : help_text(command_named(words.front()));
    return plain_reply("help", text, text);
  }

  const Command& command = command_named(name);
  if (asks_for_help(command, words))
    return plain_reply("help", help_text(command), help_text(command));
  Arguments arguments = read_arguments(command, words);
  arguments.progress = terminal_progress();
  in_json = arguments.flag("json");
  set_library_threads(training_threads(command, arguments));
  Run* const action = command.run != nullptr
                          ? command.run
                          : reinterpret_cast<Run*>(internal::load_symbol(
                                name == "solve" ? PRIMITIVA_SOLVE_MODULE : PRIMITIVA_BENCH_MODULE,
                                ("primitiva_" + name).c_str()));
  Reply reply;
  action(arguments, reply);
  for (const char* key : {"out", "plot"})
    if (const auto file = arguments.path(key))
      reply.output_is_taken |= internal::is_standard_output(*file);
  return reply;
}

int run_and_print(const std::vector<std::string>& words) {
  bool in_json = contains(words, "--json");
  try {
    Reply reply = run(words, in_json);
    return print(std::move(reply), in_json);
  } catch (const std::bad_alloc&) {
    return print_refusal("there is not enough memory for this", in_json);
  } catch (const std::exception& error) {
    return print_refusal(error.what(), in_json);
  }
}

}  // namespace
}  // namespace primitiva::commands

int main(int argc, char** argv) {
  // A limit on the size of files then gives an error that can be reported.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  return primitiva::commands::run_and_print({argv + 1, argv + argc});
}
