#include "cli/reply.h"

#include <fmt/format.h>
#include <unistd.h>

#include <iostream>
#include "integrators/core/stopwatch.h"

namespace primitiva::cli {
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

int print(const Reply& reply, bool as_json) {
  clear_progress();
  const bool holds = reply.shortfall.empty();
  if (as_json) {
    Json object{{"status", holds ? "ok" : "inaccurate"}, {"message", reply.shortfall}};
    object.update(reply.data);
    if (!reply.warnings.empty()) object["warnings"] = reply.warnings;
    print_json(object);
  } else {
    std::cout << reply.text;
  }
  std::cout.flush();
  for (const std::string& warning : reply.warnings)
    std::cerr << "primitiva: warning: " << warning << '\n';
  if (!holds) std::cerr << "primitiva: inaccurate: " << reply.shortfall << '\n';
  if (!std::cout) return print_refusal("cannot write the results to standard output", false);
  return holds ? exit_ok : exit_inaccurate;
}

int print_refusal(const std::string& cause, bool as_json) {
  clear_progress();
  if (as_json) print_json({{"status", "refused"}, {"message", cause}});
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

}  // namespace primitiva::cli
