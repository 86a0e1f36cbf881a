#pragma once

#include <primitiva/fit.h>

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace primitiva::cli {

using Json = nlohmann::ordered_json;

/// What a command has to say, in both forms.
struct Reply {
  Json data = Json::object();
  std::string text;
  std::string shortfall;  ///< Why the result is inaccurate; empty if it is not.
  std::vector<std::string> warnings;
};

/// These print, and return the exit code.
int print(const Reply& reply, bool as_json);
int print_refusal(const std::string& cause, bool as_json);

/// Shows long work on standard error, if that is a terminal.
Progress terminal_progress();

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

}  // namespace primitiva::cli
