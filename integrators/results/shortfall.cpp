#include "integrators/results/shortfall.h"
#include <fmt/format.h>

namespace primitiva::internal {

Shortfall shortfall_of(double error, double tolerance, double scale, Blame blame) {
  if (error <= tolerance * scale) return {};
  return {blame.reason,
          fmt::format("the error estimate is {:.2g} of ∫|f|, above the tolerance {:g}; {}",
                      error / scale, tolerance, blame.advice)};
}

FitReport make_report(const Shortfall& shortfall, double error, std::size_t evaluations,
                      double seconds) {
  return {shortfall.status(), shortfall.message, error, evaluations, seconds, shortfall.reason};
}

}  // namespace primitiva::internal
