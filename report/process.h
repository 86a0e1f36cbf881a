#pragma once

#include <optional>
#include <string>
#include <vector>

namespace primitiva::report {

struct Finished {
  int exit_code = 0;  ///< Or 128 plus the signal that ended it.
  std::string output;
  std::string errors;
};

/// Runs a program from the PATH, with no shell in between. Empty if it cannot be started.
std::optional<Finished> run_program(std::vector<std::string> words, const std::string& input = {});

}  // namespace primitiva::report
