#include "problems/formula/wide_range.h"

#include <numbers>

#include "core/doubles.h"
#include "problems/formula/tabulated.h"

namespace primitiva::internal {
namespace {

/// Just inside the logarithms of the range's ends.
constexpr long double log_reach = 11355;
/// A larger logarithm has lost the digits that a double's worth of the value needs.
constexpr long double log_limit = 1e18L;

/// A value that is only bounded counts as 0 below this logarithm.
constexpr long double negligible_log = -60;

Quad call(std::string_view name, Quad x) { return find_function(name)->in_quad(x); }
Quad absolute(Quad x) { return x < 0 ? -x : x; }
bool is_normal(Quad x) { return std::isnormal(static_cast<long double>(x)); }
bool is_nan(Quad x) { return std::isnan(static_cast<long double>(x)); }

struct Value {
  /// With its logarithm, if that is beyond the range.
  static Value of(Quad log, bool is_negative, bool is_rough) {
    if (is_nan(log) || (is_rough && log > negligible_log && log < log_reach)) return {not_a_number};
    if (absolute(log) < log_reach && !is_rough) return {(is_negative ? -1 : 1) * call("exp", log)};
    const Quad size = log > 0 ? infinity : 0;
    return {is_negative ? -size : size, log, is_negative, is_rough || absolute(log) > log_limit};
  }

  Quad log_size() const { return log ? *log : call("log", absolute(plain)); }
  bool is_below_zero() const { return log ? is_negative : plain < 0; }

  Quad plain = 0;
  std::optional<Quad> log = std::nullopt;
  bool is_negative = false;
  bool is_rough = false;  ///< The logarithm is only known to be at least that far out.
};

Value sum_of(const Value& a, const Value& b, bool subtracts) {
  const Quad gap = b.log_size() - a.log_size();
  const bool b_is_negative = b.is_below_zero() != subtracts;
  const Value& larger = gap > 0 ? b : a;
  if (!larger.log) return {subtracts ? a.plain - b.plain : a.plain + b.plain};
  const Quad share = call("exp", -absolute(gap)) * (b_is_negative == a.is_below_zero() ? 1 : -1);
  if (share == -1) return {*larger.log > 0 ? not_a_number : 0};
  return Value::of(*larger.log + call("log1p", share), gap > 0 ? b_is_negative : a.is_below_zero(),
                   larger.is_rough);
}

Value power_of(const Value& base, Quad exponent, Quad plain) {
  if (base.is_below_zero() && call("floor", exponent) != exponent) return {not_a_number};
  if (exponent == 0) return {plain};
  const bool is_odd = call("floor", exponent / 2) * 2 != exponent;
  return Value::of(exponent * base.log_size(), base.is_below_zero() && is_odd, base.is_rough);
}

std::optional<Value> call_of(std::string_view name, const Value& a, Quad plain) {
  constexpr Quad log_2 = std::numbers::ln2_v<long double>;
  const Quad x = a.plain;
  if (name == "sqrt") return power_of(a, 0.5, plain);
  if (name == "cbrt" || name == "abs")
    return Value::of(a.log_size() / (name == "abs" ? 1 : 3), name != "abs" && a.is_below_zero(),
                     a.is_rough);
  if (a.log && !a.is_negative && (name.starts_with("log") && (name != "log1p" || *a.log > 0))) {
    const Quad unit = name == "log2" ? log_2 : name == "log10" ? call("log", 10) : 1;
    return a.is_rough ? std::nullopt : std::optional(Value{*a.log / unit});
  }
  if (a.log) return std::nullopt;
  if (name == "exp" || name == "expm1") return Value::of(x, false, false);
  if (name == "cosh" || name == "sinh")
    return Value::of(absolute(x) - log_2, name == "sinh" && x < 0, false);
  if (name == "gamma" && x > 0) return Value::of(call("lgamma", x), false, false);
  if (name != "erfc") return std::nullopt;
  // The asymptotic series, which here gains four digits a term.
  Quad sum = 1;
  Quad term = 1;
  for (int k = 1; k <= 5; ++k) sum += term *= (1 - 2 * k) / (2 * x * x);
  return Value::of(call("log", sum * std::numbers::inv_sqrtpi_v<long double> / x) - x * x, false,
                   false);
}

Value step_of(const Node& node, const Value& a, const Value& b, const Value& c) {
  const Quad plain = apply(node, a.plain, b.plain, c.plain);
  const bool is_lost = leaves_range(node, plain, a.plain, b.plain);
  if (!is_lost && !a.log && !b.log && !c.log) return {plain};
  const bool is_rough = a.is_rough || b.is_rough;
  switch (node.op) {
    case Op::add:
    case Op::subtract:
      return sum_of(a, b, node.op == Op::subtract);
    case Op::multiply:
    case Op::divide: {
      const Quad other = node.op == Op::multiply ? b.log_size() : -b.log_size();
      // A rough logarithm can be weighed against none that is beyond the range.
      if (is_rough && a.log && b.log && (*a.log > 0) != (other > 0) &&
          (absolute(*a.log) > absolute(other) ? b : a).is_rough &&
          std::min(absolute(*a.log), absolute(other)) < log_limit)
        return {plain};
      if ((!a.log && !is_normal(a.plain)) || (!b.log && !is_normal(b.plain))) return {plain};
      return Value::of(a.log_size() + other, a.is_below_zero() != b.is_below_zero(), is_rough);
    }
    case Op::power:
      return b.log ? Value{plain} : power_of(a, b.plain, plain);
    case Op::whole_power:
      return power_of(a, node.value, plain);
    case Op::select:
      return is_nan(a.plain) ? a : a.plain == 0 && !a.log ? c : b;
    case Op::call:
      if (const auto value = call_of(node.function->name, a, plain)) return *value;
      break;
    default:
      break;
  }
  if (!is_lost) return {plain};
  return Value::of(absolute(plain) > 1 ? log_reach + 2 : -log_reach - 2, plain < 0, true);
}

}  // namespace

bool leaves_range(const Node& node, Quad value, Quad a, Quad b) {
  if (is_normal(value) || is_nan(value) || !is_normal(a) || !is_normal(b)) return false;
  // A function's own zeros and poles lie where its argument is small.
  constexpr double least_argument = 100;
  if (node.op == Op::special || node.op == Op::call)
    return absolute(a) > least_argument &&
           (node.op == Op::special ? dynamic_cast<const Tabulated*>(node.special.get()) == nullptr
                                   : node.function->hazard == Hazard::exponential &&
                                         (a > 0 || node.function->name != "gamma"));
  return node.op >= Op::multiply && node.op <= Op::whole_power;
}

Quad evaluate_beyond_range(const Tape& tape, double x) {
  thread_local std::vector<Value> values;
  values.resize(tape.size());
  for (std::size_t i = 0; const Node& node : tape)
    values[i++] = node.op == Op::x ? Value{x}
                  : node.op == Op::constant
                      ? Value{node.precise}
                      : step_of(node, values[node.a], values[node.b], values[node.c]);
  return values.back().plain;
}

}  // namespace primitiva::internal
