#include "integrators/loads/rules/unit_rule.h"

#include <array>
#include <cmath>
#include <mutex>
#include <numbers>

namespace primitiva::internal {
namespace {

/// The Jacobi polynomial of degree n for the weight (1 − x)^a, and its derivative.
std::array<double, 2> jacobi_at(double n, double a, double x) {
  double before = 1;
  double value = 0.5 * (a + (a + 2) * x);
  for (unsigned k = 2; k <= n; ++k) {
    const double m = 2 * k + a;
    before =
        ((m - 1) * (m * (m - 2) * x + a * a) * value - 2 * (k + a - 1) * (k - 1) * m * before) /
        (2 * k * (k + a) * (m - 2));
    std::swap(before, value);
  }
  const double m = 2 * n + a;
  return {value, n * ((a - m * x) * value + 2 * (n + a) * before) / (m * (1 - x) * (1 + x))};
}

UnitRule jacobi_rule(unsigned n, double a) {
  constexpr int n_newton_steps = 6;
  UnitRule rule;
  for (unsigned i = n; i > 0; --i) {
    double x = std::cos(std::numbers::pi * (i + 0.5 * a - 0.25) / (n + 0.5 * a + 0.5));
    for (int step = 0; step < n_newton_steps; ++step) {
      const auto [value, slope] = jacobi_at(n, a, x);
      x -= value / slope;
    }
    const double slope = jacobi_at(n, a, x)[1];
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
