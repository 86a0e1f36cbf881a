#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <type_traits>
#include <vector>

#include "integrators/integrand/structure.h"
#include "problems/formula/special.h"

namespace primitiva::internal {

enum class Op : std::uint8_t {
  constant,
  x,  ///< The variable whose axis is `value`: x, y and z, or those of a typed equation.
  add,
  subtract,
  multiply,
  divide,
  power,
  whole_power,  ///< a^value for a small positive integer, by multiplying.
  special,      ///< Of the order `value`.
  call,
  min,
  max,
  less,
  less_equal,
  equal,
  select,     ///< a ≠ 0 ? b : c
  delta,      ///< Dirac's, which is taken out before anything is evaluated.
  prime,      ///< (a)' in a typed equation, which is taken out too.
  imaginary,  ///< The unit i. `ComplexParts` takes this and the next out.
  part,       ///< The `Part` of a that `value` names.
};

enum class Part : std::uint8_t { real, imaginary, conjugate };

/// One step of a formula. Its operands are earlier steps.
struct Node {
  Op op = Op::constant;
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  std::uint32_t c = 0;
  double value = 0;
  const Function* function = nullptr;
  /// A constant with the digits and the range that `value` lacks, as 0.9999^2 and exp(1000) need.
  Quad precise = 0;
  std::shared_ptr<const Special> special = nullptr;

  bool operator==(const Node&) const = default;
};

/// A formula's tree, operands first; the last node is its value.
using Tape = std::vector<Node>;

template <class Real>
Real whole_power(Real base, double exponent) {
  Real result = base;
  for (auto n = static_cast<unsigned>(exponent) - 1; n > 0; n /= 2, base *= base)
    if (n % 2 == 1) result *= base;
  return result;
}

/// The value of a node, other than x, from those of its operands. A NaN is never hidden, except in
/// the branch that is not taken.
template <class Real>
Real apply(const Node& node, Real a, Real b, Real c) {
  constexpr bool in_double = std::is_same_v<Real, double>;
  constexpr bool in_wide = std::is_same_v<Real, long double>;
  switch (node.op) {
    case Op::add:
      return a + b;
    case Op::subtract:
      return a - b;
    case Op::multiply:
      return a * b;
    case Op::divide:
      return a / b;
    case Op::power:
      if constexpr (in_double || in_wide)
        return std::pow(a, b);
      else
        return quad_power(a, b);
    case Op::whole_power:
      return whole_power(a, node.value);
    case Op::special:
      if constexpr (in_double || in_wide)
        return static_cast<Real>(node.special->in_wide(node.value, a));
      else
        return node.special->in_quad(node.value, a);
    case Op::call:
      if constexpr (in_double)
        return node.function->in_double(a);
      else if constexpr (in_wide)
        return node.function->in_wide(a);
      else
        return node.function->in_quad(a);
    case Op::min:
      return a <= b ? a : a > b ? b : a + b;
    case Op::max:
      return a >= b ? a : a < b ? b : a + b;
    case Op::less:
      return a < b ? 1 : a >= b ? 0 : a + b;
    case Op::less_equal:
      return a <= b ? 1 : a > b ? 0 : a + b;
    case Op::equal:
      return a == b ? 1 : a < b || a > b ? 0 : a + b;
    case Op::select:
      return a == 0 ? c : a < 0 || a > 0 ? b : a;
    default:
      return in_double ? node.value : static_cast<Real>(node.precise);
  }
}

inline std::size_t axis_of(const Node& node) { return static_cast<std::size_t>(node.value); }

/// Whether it is floor, ceil or round.
inline bool is_staircase(const Node& node) {
  return node.op == Op::call && node.function->shape == Shape::steps &&
         node.function->name != "sign" && node.function->name != "heaviside";
}

/// Of a node that oscillates, where its operand is `a`; nothing for the others.
inline std::optional<double> phase_of(const Node& node, double a) {
  if (node.op == Op::special) return node.special->phase(a);
  const bool oscillates = node.op == Op::call && (node.function->shape == Shape::wave ||
                                                  node.function->shape == Shape::envelope);
  return oscillates ? std::optional(a) : std::nullopt;
}

/// Whether it is a constant beyond the range of doubles.
inline bool is_wide(const Node& node) {
  return node.op == Op::constant && !std::isnormal(node.value) &&
         std::isnormal(static_cast<long double>(node.precise)) &&
         !std::isnormal(static_cast<double>(node.precise));
}

inline bool has_wide_constant(std::span<const Node> tape) {
  return std::ranges::any_of(tape, is_wide);
}

/// What is rounded otherwise.
enum class Jitter { none, steps, all };

/// f at each x, block by block in vector registers.
void evaluate(const Tape& tape, std::span<const double> x, std::span<double> f);
/// The same for several variables, in doubles only.
void evaluate(const Tape& tape, std::span<const std::span<const double>> variables,
              std::span<double> f);
/// The first `n_steps` nodes at `n` points. The results stay valid until this thread's next call.
std::span<const simd::Operand> evaluate_steps(const Tape& tape, std::size_t n_steps,
                                              std::span<const simd::Operand> variables,
                                              std::size_t n);
inline double value_of(simd::Operand operand, std::size_t i) {
  return operand.values != nullptr ? operand.values[i] : operand.constant;
}
/// How far round-off in doubles may have moved the step `last` at the point i.
double rounding_in(const Tape& tape, std::size_t last, std::span<const simd::Operand> steps,
                   std::size_t i);
/// Bounds on each node over the box.
std::vector<Interval> survey_steps(const Tape& tape, std::span<const Interval> box);
/// See `Structure`.
Quad evaluate_precisely(const Tape& tape, double x);
bool outranges_doubles(const Tape& tape, std::span<const double> x);
double shift_by(Jitter jitter, const Tape& tape, double x);
Survey survey(const Tape& tape, std::span<const Interval> box);
inline Survey survey(const Tape& tape, Interval range) {
  return survey(tape, std::span(&range, 1));
}
Power leading_power(const Tape& tape, double point, double side);
std::vector<double> weakest_points(const Tape& tape, Interval range);
std::vector<Tape> split_waves(const Tape& tape);
std::vector<double> phases(const Tape& tape, double x);

}  // namespace primitiva::internal
