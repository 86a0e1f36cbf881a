#pragma once

#include <any>
#include <complex>
#include <functional>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "report/plot.h"

namespace primitiva::commands {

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

  /// These are only for a caller that `keeps_results`. That of `fit` is an `AnyModel`, and that of
  /// `solve` a vector with the `SolveResult`, if any, of each run, as a shared pointer to const.
  std::any result;
  std::function<report::Plot()> plot;

  const char* status() const {
    return is_refused ? "refused" : shortfall.empty() ? "ok" : "inaccurate";
  }
};

/// The data, with the status, the message and the warnings.
Json as_json(Reply reply);

/// A complex number is [re, im]. A reply that holds one has the key `complex`.
inline Json json_of(std::complex<double> value, bool is_complex) {
  return is_complex ? Json{value.real(), value.imag()} : Json(value.real());
}

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

}  // namespace primitiva::commands
