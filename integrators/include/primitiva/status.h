#pragma once

#include <stdexcept>

namespace primitiva {

/// How far a result can be trusted. Where there is no result at all, `Error` is thrown.
enum class Status {
  ok,          ///< The result holds to its tolerance.
  inaccurate,  ///< The result is the best that was found; its report says what fell short.
};

/// Bad input, a divergent integral or a problem without a unique solution. `what()` is the cause.
class Error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

}  // namespace primitiva
