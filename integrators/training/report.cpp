#include "integrators/training/report.h"

#include <fmt/core.h>

namespace primitiva::internal {

FitReport make_report(const std::string& shortfall, double error, std::size_t evaluations,
                      double seconds) {
  return {shortfall.empty() ? Status::ok : Status::inaccurate, shortfall, error, evaluations,
          seconds};
}

std::string shortfall(double error, double tolerance, double scale, const char* advice) {
  if (error <= tolerance * scale) return {};
  return fmt::format("the error estimate is {:.2g} of ∫|f|, above the tolerance {:g}; {}",
                     error / scale, tolerance, advice);
}

}  // namespace primitiva::internal
