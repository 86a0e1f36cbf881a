#pragma once

#include <primitiva/fit.h>

namespace primitiva::internal {

/// Why a result misses its tolerance. It is false if the result does not.
struct Shortfall {
  StopReason reason = StopReason::reached;
  std::string message;

  explicit operator bool() const { return reason != StopReason::reached; }
  Status status() const { return *this ? Status::inaccurate : Status::ok; }
};

/// What would be to blame for a fit's error, and what the user can do about it.
struct Blame {
  StopReason reason;
  std::string_view advice;
};

/// Says that `error` is above `tolerance` · `scale`, if it is.
Shortfall shortfall_of(double error, double tolerance, double scale, Blame blame);

FitReport make_report(const Shortfall& shortfall, double error, std::size_t evaluations,
                      double seconds);

}  // namespace primitiva::internal
