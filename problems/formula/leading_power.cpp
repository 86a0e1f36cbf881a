// Promises the power with which a formula behaves at a point only if each step's own is certain.
// Powers pass through products and sums by rule, so that a pole counts even where another term
// outweighs it at every double. What has no rule is measured, and must be a plain power.

#include <array>

#include "integrators/core/doubles.h"
#include "problems/formula/tape.h"

namespace primitiva::internal {
namespace {

/// In steps from the point. The power is measured between the last two, where a few doubles of
/// doubt about the point do not matter, and must still hold roughly at the first.
constexpr std::array distances{0x1p6, 0x1p16, 0x1p20};
constexpr double measured_slack = 2e-4;
constexpr double near_slack = 0.1;
/// Powers that differ by less may cancel.
constexpr double same_power = 1e-9;

struct Local {
  std::array<Quad, distances.size()> values{};
  double power = 0;  ///< Infinite for 0 itself.
};

/// `likely`, or a multiple of 1/2, if the values follow that.
double measure(const Local& own, double likely) {
  if (std::ranges::all_of(own.values, [](Quad value) { return value == 0; })) return infinity;
  const auto slope = [&](std::size_t i) {
    return static_cast<double>(
               std::log(static_cast<long double>(own.values[i + 1] / own.values[i]))) /
           std::log(distances[i + 1] / distances[i]);
  };
  for (const double power : {likely, std::round(2 * slope(1)) / 2})
    if (const double size = std::max(std::abs(power), 1.0);
        std::isfinite(power) && std::abs(slope(1) - power) <= measured_slack * size &&
        std::abs(slope(0) - power) <= near_slack * size)
      return power;
  return not_a_number;
}

double power_of_call(const Function& function, const Local& own, double inner) {
  if (function.name == "abs") return inner;
  if (function.name == "sqrt") return inner / 2;
  if (function.name == "cbrt") return inner / 3;
  if (!(inner >= 0)) return not_a_number;
  // Such as exp, which has no zero even where it underflows.
  if (function.hazard == Hazard::exponential && function.in_double(0) == 1) return 0;
  return measure(own, inner);
}

double power_of(const Node& node, const Local& own, const Local& a, const Local& b,
                const Local& c) {
  const bool is_bounded = a.power >= 0 && b.power >= 0;
  switch (node.op) {
    case Op::multiply:
      return a.power + b.power;
    case Op::divide:
      return std::isinf(b.power) ? not_a_number : a.power - b.power;
    case Op::whole_power:
      return a.power * node.value;
    case Op::power:
      if (a.power == 0 && is_bounded) return 0;
      return b.power >= 0 && std::isfinite(a.power) ? a.power * static_cast<double>(b.values[0])
                                                    : not_a_number;
    case Op::add:
    case Op::subtract:
      if (std::isnan(a.power + b.power)) return not_a_number;
      return std::abs(a.power - b.power) > same_power ? std::min(a.power, b.power)
                                                      : measure(own, a.power);
    case Op::call:
      return power_of_call(*node.function, own, a.power);
    case Op::select:
      if (std::isinf(a.power)) return c.power;
      return a.power == 0 ? b.power : not_a_number;
    default:  // A comparison with a pole may change its mind nearer to it.
      return is_bounded ? measure(own, a.power) : not_a_number;
  }
}

}  // namespace

double leading_power(const Tape& tape, double point, double step) {
  std::vector<Local> locals(tape.size());
  for (std::size_t i = 0; i < tape.size(); ++i) {
    const Node& node = tape[i];
    Local& own = locals[i];
    const Local& a = locals[node.a];
    const Local& b = locals[node.b];
    const Local& c = locals[node.c];
    for (std::size_t k = 0; k < distances.size(); ++k)
      own.values[k] = node.op == Op::x ? static_cast<Quad>(point) + step * distances[k]
                                       : apply(node, a.values[k], b.values[k], c.values[k]);
    own.power = node.op == Op::x || node.op == Op::constant ? measure(own, 0)
                                                            : power_of(node, own, a, b, c);
  }
  return std::isnan(static_cast<double>(locals.back().values[0])) ? not_a_number
                                                                  : locals.back().power;
}

}  // namespace primitiva::internal
