#include "integrators/loads/rules/unit_rule.h"

#include <array>
#include <boost/math/special_functions/jacobi.hpp>
#include <cmath>
#include <mutex>
#include <numbers>

namespace primitiva::internal {
namespace {

/// Its points are the zeros of the Jacobi polynomial for the weight (1 − x)^a.
UnitRule jacobi_rule(unsigned n, double a) {
  constexpr int n_newton_steps = 6;
  UnitRule rule;
  for (unsigned i = n; i > 0; --i) {
    double x = std::cos(std::numbers::pi * (i + 0.5 * a - 0.25) / (n + 0.5 * a + 0.5));
    for (int step = 0; step < n_newton_steps; ++step)
      x -= boost::math::jacobi(n, a, 0.0, x) / boost::math::jacobi_prime(n, a, 0.0, x);
    const double slope = boost::math::jacobi_prime(n, a, 0.0, x);
    rule.points.push_back(0.5 + 0.5 * x);
    rule.weights.push_back(1 / ((1 - x) * (1 + x) * slope * slope));
  }
  return rule;
}

}  // namespace

const UnitRule& unit_rule(unsigned n_points, unsigned power) {
  struct Entry {
    std::once_flag is_made;
    UnitRule rule;
  };
  static std::array<std::array<Entry, UnitRule::max_points + 1>, 3> entries;
  Entry& entry = entries.at(power).at(n_points);
  std::call_once(entry.is_made, [&] { entry.rule = jacobi_rule(n_points, power); });
  return entry.rule;
}

}  // namespace primitiva::internal
