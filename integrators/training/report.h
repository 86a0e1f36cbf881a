#pragma once

#include <primitiva/fit.h>

namespace primitiva::internal {

/// The status follows `shortfall`, which is empty if the tolerance holds.
FitReport make_report(const std::string& shortfall, double error, std::size_t evaluations,
                      double seconds);

/// Says that `error` is above `tolerance` · `scale`, or is empty if it is not.
std::string shortfall(double error, double tolerance, double scale, const char* advice);

}  // namespace primitiva::internal
