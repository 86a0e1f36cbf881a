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
  std::vector<std::string> written;  ///< The files.
  bool is_refused = false;           ///< A part of the work was, and `shortfall` says why.
  bool output_is_taken = false;      ///< A file went to standard output, so the text must not.

  const char* status() const {
    return is_refused ? "refused" : shortfall.empty() ? "ok" : "inaccurate";
  }
};

/// The data, with the status, the message and the warnings.
Json as_json(Reply reply);

/// These print, and return the exit code.
int print(Reply reply, bool in_json);
int print_refusal(const std::string& cause, bool in_json);

/// Shows long work on standard error, if that is a terminal.
Progress terminal_progress();

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

}  // namespace primitiva::cli
