// Promises the power with which a formula behaves at a point only if it is certain. Powers pass
// through products and sums by rule, so that a pole counts even where another term outweighs it at
// every double. What has no rule is measured, and must be a plain power.

#include <array>

#include "core/doubles.h"
#include "core/ordered_doubles.h"
#include "problems/formula/tape.h"

namespace primitiva::internal {
namespace {

/// A step is one double, or at 0 this long, which leaves its powers within range.
constexpr double step_at_zero = 0x1p-600;
/// In steps from the point. The power is measured between the last two, where a few doubles of
/// doubt about the point do not matter, and must still hold roughly at the first.
constexpr std::array distances{0x1p6, 0x1p16, 0x1p20};
constexpr double measured_slack = 2e-4;
constexpr double near_slack = 0.1;
/// Powers that differ by less may cancel. A logarithm grows more slowly than this power too.
constexpr double same_power = 1e-9;
/// As shares of a term, what the rounding of its constants, and of its steps, can leave.
constexpr long double double_residue = 1e-14L;
constexpr long double quad_residue = 1e-32L;
/// Each takes some hundred samples to search.
constexpr std::size_t max_denominators = 4;

bool is_exactly(Power power, double value) { return power.value == value && !power.is_bound; }

Power raised(Power power, double exponent) {
  return exponent > 0 || !power.is_bound ? Power{power.value * exponent, power.is_bound} : Power();
}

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
  if (function.name == "sqrt") return raised(inner, 0.5);
  if (function.name == "cbrt") return raised(inner, 1.0 / 3);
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

Power of_sum(const Local& own, const Local& left, Power b) {
  const Power a = left.power;
  if (std::isnan(a.value) || std::isnan(b.value)) return {};
  if (std::abs(a.value - b.value) > same_power) return a.value < b.value ? a : b;
  const Power measured = a.is_bound || b.is_bound ? Power() : measure(own, a.value);
  // What is left of terms that cancel may be only their rounding, which has their own power.
  const long double share = std::abs(static_cast<long double>(own.values[0] / left.values[0]));
  const bool is_real = measured.value > a.value + same_power
                           ? share > quad_residue
                           : measured.value > a.value - same_power && share > double_residue;
  return is_real ? measured : Power{std::min(a.value, b.value), true};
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
      return raised(p, node.value);
    case Op::power:
      if (!(q.value >= 0) || q.is_bound || std::isinf(p.value)) return {};
      return raised(p, q.value > 0 ? 0 : static_cast<double>(b.values[0]));
    case Op::add:
    case Op::subtract:
      return of_sum(own, a, q);
    case Op::call:
      return of_call(*node.function, own, p);
    case Op::special:
      return p.value >= 0 && !p.is_bound ? measure(own, p.value) : Power();
    case Op::select:
      return is_exactly(p, infinity) ? c.power : is_exactly(p, 0) ? q : Power();
    default:
      // A comparison with what grows or vanishes may change its mind nearer to the point.
      if (!(is_exactly(p, 0) && is_exactly(q, 0)) && !is_exactly(p, infinity) &&
          !is_exactly(q, infinity))
        return {};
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

Power leading_power(const Tape& tape, double point, double side) {
  const double step =
      std::copysign(point == 0 || std::isinf(point) ? step_at_zero : ulp(point), side);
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
  return std::isnan(static_cast<double>(root.values[0])) ? Power() : root.power;
}

}  // namespace primitiva::internal
