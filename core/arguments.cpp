#include "core/arguments.h"
#include <fmt/format.h>
#include <primitiva/status.h>
#include <cmath>

namespace primitiva::internal {

namespace {

/// Finite limits beyond this leave no room to double a distance or to take a width.
constexpr double max_limit = 1e300;

}  // namespace

void check_domain(Interval domain) {
  if (std::isnan(domain.lo) || std::isnan(domain.hi))
    throw Error("an end of the domain is not a number");
  if (!(domain.lo < domain.hi))
    throw Error(fmt::format("the domain [{}, {}] is {}", domain.lo, domain.hi,
                            domain.lo == domain.hi ? "empty" : "reversed"));
  for (const double end : {domain.lo, domain.hi})
    if (std::isfinite(end) && std::abs(end) > max_limit)
      throw Error(fmt::format("a finite end of the domain must be within ±{}", max_limit));
  if (domain.width() < 1 / max_limit)
    throw Error(fmt::format("the domain must be at least {} wide", 1 / max_limit));
}

void check_tolerance(double tolerance) {
  if (!(tolerance > 0 && tolerance < 1))
    throw Error(fmt::format("the tolerance must be above 0 and below 1, not {}", tolerance));
}

void check_inside(Interval domain, double x, const char* owner) {
  if (!domain.contains(x))
    throw Error(
        fmt::format("x = {} is outside {} domain [{}, {}]", x, owner, domain.lo, domain.hi));
}

}  // namespace primitiva::internal
