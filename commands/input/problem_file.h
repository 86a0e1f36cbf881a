#pragma once

#include <span>
#include <string>
#include <vector>

namespace primitiva::commands {

inline constexpr std::size_t max_problem_bytes = std::size_t{1} << 20U;

/// One `key = value` line. A key alone has the value "true".
struct Setting {
  std::string key;
  std::string value;
  std::size_t line = 0;
};

/// The settings in a problem file's bytes, in their order. Throws, with the line, on a key that is
/// not one of `keys`.
std::vector<Setting> parse_problem_file(std::string bytes, std::span<const std::string> keys);

/// "; did you mean …?" with the closest of the names, or nothing if none is close.
std::string suggestion(std::string_view word, std::span<const std::string> names);

}  // namespace primitiva::commands
