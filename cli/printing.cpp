#include "cli/printing.h"

#include <fmt/format.h>
#include <unistd.h>

#include <iostream>

#include "core/files.h"
#include "core/stopwatch.h"

namespace primitiva::commands {
namespace {

enum ExitCode { exit_ok = 0, exit_inaccurate = 1, exit_refused = 2 };

constexpr std::string_view erase_line = "\r\033[K";
constexpr double seconds_between_updates = 0.25;

void clear_progress() {
  if (isatty(STDERR_FILENO) != 0) std::cerr << erase_line;
}

void print_json(const Json& object) {
  std::cout << object.dump(-1, ' ', false, Json::error_handler_t::replace) << '\n';
}

}  // namespace

int print(Reply reply, bool in_json) {
  clear_progress();
  std::string messages;
  for (const std::string& warning : reply.warnings)
    messages += "primitiva: warning: " + warning + '\n';
  const ExitCode code = reply.is_refused          ? exit_refused
                        : reply.shortfall.empty() ? exit_ok
                                                  : exit_inaccurate;
  if (code != exit_ok)
    messages += fmt::format("primitiva: {}: {}\n", reply.status(), reply.shortfall);
  for (const std::string& file : reply.written)
    if (!internal::is_stream(file) && !reply.text.starts_with("wrote " + file + ":"))
      reply.text += "wrote " + file + '\n';
  if (in_json)
    print_json(as_json(std::move(reply)));
  else
    (reply.output_is_taken ? std::cerr : std::cout) << reply.text;
  std::cout.flush();
  std::cerr << messages;
  return std::cout ? code : print_refusal("cannot write the results to standard output", false);
}

int print_refusal(const std::string& cause, bool in_json) {
  clear_progress();
  if (in_json) print_json({{"status", "refused"}, {"message", cause}});
  std::cerr << "primitiva: " << cause << '\n';
  return exit_refused;
}

Progress terminal_progress() {
  if (isatty(STDERR_FILENO) == 0) return nullptr;
  return [watch = std::make_shared<internal::Stopwatch>()](const std::string& task, double done) {
    if (watch->seconds() < seconds_between_updates) return;
    *watch = {};
    std::cerr << fmt::format("{}{}: {:.0f}%", erase_line, task, 100 * done) << std::flush;
  };
}

}  // namespace primitiva::commands
