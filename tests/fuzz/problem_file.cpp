#include "commands/input/problem_file.h"

#include <algorithm>

#include "tests/fuzz/target.h"

void primitiva::fuzz::feed(const std::string& input) {
  const std::vector<std::string> keys{"alpha", "beta",  "gamma", "f",  "domain", "left",
                                      "right", "param", "tol",   "at", "exact",  "conservative"};
  for (const commands::Setting& setting : commands::parse_problem_file(input, keys))
    expect(std::ranges::count(keys, setting.key) == 1 && setting.line > 0);
}
