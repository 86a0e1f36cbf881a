// Promises the power with which a formula behaves at a point only if it is certain. Powers pass
// through products and sums by rule, so that a pole counts even where another term outweighs it at
// every double. What has no rule is measured, and must be a plain power.

#include <array>

#include "integrators/core/doubles.h"
#include "integrators/core/ordered_doubles.h"
#include "problems/formula/tape.h"

namespace primitiva::internal {
namespace {

/// In steps from the point. The power is measured between the last two, where a few doubles of
/// doubt about the point do not matter, and must still hold roughly at the first.
constexpr std::array distances{0x1p6, 0x1p16, 0x1p20};
constexpr double measured_slack = 2e-4;
constexpr double near_slack = 0.1;
/// Powers that differ by less may cancel. A logarithm grows more slowly than this power too.
constexpr double same_power = 1e-9;
/// Each takes some hundred samples to search.
constexpr std::size_t max_denominators = 4;

struct Power {
  double value =
      not_a_number;       ///< Infinite for 0 itself, and for what falls faster than any power.
  bool is_bound = false;  ///< The true one may be higher, or f may oscillate.

  bool is(double exactly) const { return value == exactly && !is_bound; }
  Power times(double factor) const {
    return factor > 0 || !is_bound ? Power{value * factor, is_bound} : Power();
  }
};

struct Local {
  std::array<Quad, distances.size()> values{};
  Power power;

  bool is_zero() const {
    return std::ranges::all_of(values, [](Quad value) { return value == 0; });
  }
};

/// `likely`, or a multiple of 1/2, if the values follow that. Values of 0 may have cancelled, and
/// tell nothing.
Power measure(const Local& own, double likely) {
  const auto slope = [&](std::size_t i) {
    return static_cast<double>(
               std::log(static_cast<long double>(own.values[i + 1] / own.values[i]))) /
           std::log(distances[i + 1] / distances[i]);
  };
  for (const double power : {likely, std::round(2 * slope(1)) / 2})
    if (const double size = std::max(std::abs(power), 1.0);
        std::isfinite(power) && std::abs(slope(1) - power) <= measured_slack * size &&
        std::abs(slope(0) - power) <= near_slack * size)
      return {power};
  return {};
}

Power of_call(const Function& function, const Local& own, Power inner) {
  if (function.name == "abs") return inner;
  if (function.name == "sqrt") return inner.times(0.5);
  if (function.name == "cbrt") return inner.times(1.0 / 3);
  if (function.name == "log" && !inner.is_bound && std::isfinite(inner.value) && inner.value != 0)
    return {-same_power, true};
  const bool has_no_zero = function.hazard == Hazard::exponential && function.in_double(0) == 1;
  if (has_no_zero && inner.value >= 0) return {0};
  if (inner.value >= 0 && !inner.is_bound) return measure(own, inner.value);
  if (has_no_zero && inner.value < 0 && !inner.is_bound) {
    if (own.is_zero()) return {infinity, true};
    if (std::isinf(static_cast<long double>(own.values.back()))) return {-infinity};
  }
  const bool is_bounded =
      function.shape == Shape::wave ||
      std::isfinite(function.in_double(-infinity) + function.in_double(infinity));
  return is_bounded ? Power{0, true} : Power();
}

Power of_sum(const Local& own, Power a, Power b) {
  if (std::isnan(a.value + b.value)) return {};
  if (std::abs(a.value - b.value) > same_power) return a.value < b.value ? a : b;
  const Power measured = a.is_bound || b.is_bound ? Power() : measure(own, a.value);
  return std::isnan(measured.value) ? Power{std::min(a.value, b.value), true} : measured;
}

Power of_step(const Node& node, const Local& own, const Local& a, const Local& b, const Local& c) {
  const Power p = a.power;
  const Power q = b.power;
  switch (node.op) {
    case Op::multiply:
      return {p.value + q.value, p.is_bound || q.is_bound};
    case Op::divide:
      return std::isinf(q.value) || q.is_bound ? Power() : Power{p.value - q.value, p.is_bound};
    case Op::whole_power:
      return p.times(node.value);
    case Op::power:
      if (!(q.value >= 0) || q.is_bound || std::isinf(p.value)) return {};
      return p.times(q.value > 0 ? 0 : static_cast<double>(b.values[0]));
    case Op::add:
    case Op::subtract:
      return of_sum(own, p, q);
    case Op::call:
      return of_call(*node.function, own, p);
    case Op::select:
      return p.is(infinity) ? c.power : p.is(0) ? q : Power();
    default:
      // A comparison with what grows or vanishes may change its mind nearer to the point.
      if (!(p.is(0) && q.is(0)) && !p.is(infinity) && !q.is(infinity)) return {};
      return own.is_zero() ? Power{infinity} : measure(own, 0);
  }
}

}  // namespace

std::vector<double> weakest_points(const Tape& tape, Interval range) {
  std::vector<double> points;
  for (const Node& node : tape) {
    const bool is_reciprocal =
        node.op == Op::power && tape[node.b].op == Op::constant && tape[node.b].value < 0;
    if (node.op != Op::divide && !is_reciprocal) continue;
    const Tape denominator(tape.begin(), tape.begin() + (is_reciprocal ? node.a : node.b) + 1);
    if (points.size() == max_denominators || !survey(denominator, range).bounds.contains(0))
      continue;
    points.push_back(lowest_point(range, [&](double x) {
      return std::abs(static_cast<long double>(evaluate_precisely(denominator, x)));
    }));
  }
  return points;
}

double leading_power(const Tape& tape, double point, double step) {
  std::vector<Local> locals(tape.size());
  for (std::size_t i = 0; i < tape.size(); ++i) {
    const Node& node = tape[i];
    Local& own = locals[i];
    const Local& a = locals[node.a];
    const Local& b = locals[node.b];
    const Local& c = locals[node.c];
    for (std::size_t k = 0; k < distances.size(); ++k) {
      const Quad offset = step * distances[k];
      own.values[k] = node.op != Op::x    ? apply(node, a.values[k], b.values[k], c.values[k])
                      : std::isinf(point) ? 1 / offset
                                          : point + offset;
    }
    if (node.op == Op::x || node.op == Op::constant)
      own.power = own.is_zero() ? Power{infinity} : measure(own, 0);
    else
      own.power = of_step(node, own, a, b, c);
  }
  const Local& root = locals.back();
  return root.power.is_bound || std::isnan(static_cast<double>(root.values[0])) ? not_a_number
                                                                                : root.power.value;
}

}  // namespace primitiva::internal
