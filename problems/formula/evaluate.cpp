#include <bit>

#include "core/doubles.h"
#include "problems/formula/wide_range.h"

namespace primitiva::internal {
namespace {

/// The steps of a typical formula on this many points stay in the first-level cache.
constexpr std::size_t block_size = 256;

std::optional<simd::Arithmetic> as_arithmetic(Op op) {
  switch (op) {
    case Op::add:
      return simd::Arithmetic::add;
    case Op::subtract:
      return simd::Arithmetic::subtract;
    case Op::multiply:
      return simd::Arithmetic::multiply;
    case Op::divide:
      return simd::Arithmetic::divide;
    default:
      return std::nullopt;
  }
}

void raise(simd::Operand base, double exponent, double* out, std::size_t n) {
  // From the exponent's second-highest bit down: square, and multiply where the bit is set.
  const auto bits = static_cast<unsigned>(exponent);
  simd::Operand power = base;
  for (unsigned bit = std::bit_floor(bits) / 2; bit > 0; bit /= 2) {
    simd::apply(simd::Arithmetic::multiply, power, power, out, n);
    power = {out};
    if ((bits & bit) != 0) simd::apply(simd::Arithmetic::multiply, power, base, out, n);
  }
}

void run_step(const Node& node, const std::vector<simd::Operand>& operands, double* out,
              std::size_t n) {
  const simd::Operand a = operands[node.a];
  const simd::Operand b = operands[node.b];
  if (const auto operation = as_arithmetic(node.op)) return simd::apply(*operation, a, b, out, n);
  if (node.op == Op::whole_power) return raise(a, node.value, out, n);
  if (node.op == Op::call && node.function->vectorised)
    return simd::apply(*node.function->vectorised, a.values, out, n);
  for (std::size_t i = 0; i < n; ++i)
    out[i] = apply(node, value_of(a, i), value_of(b, i), value_of(operands[node.c], i));
}

bool is_out_of_range(double value) { return !std::isnormal(value) && !std::isnan(value); }

/// Whether the step makes an ordinary number of an operand that may have left the range of doubles.
bool magnifies_range(const Tape& tape, const Node& node) {
  constexpr double high_root = 0.2;
  const Node& exponent = tape[node.b];
  const bool magnifies = node.op == Op::power
                             ? exponent.op != Op::constant || std::abs(exponent.value) < high_root
                             : node.op == Op::call && node.function->name.starts_with("log");
  return magnifies && tape[node.a].op != Op::x && tape[node.a].op != Op::constant;
}

/// A factor of size about `size` and a sign that look random, but depend only on the value, so that
/// equal subexpressions stay equal.
Quad jitter(Quad value, double size) {
  const std::uint64_t hash =
      std::bit_cast<std::uint64_t>(static_cast<double>(value)) * 0x9E3779B97F4A7C15U;
  const double factor = 0.5 + static_cast<double>((hash >> 40U) % 1024) / 2048;
  return value * (size * ((hash >> 63U) != 0 ? factor : -factor));
}

/// Numbers such as 3 and 0.25 mean exactly what they say; 0.1 and π do not.
bool is_exact(double constant) {
  constexpr int spare_bits = 12;
  return std::countr_zero(std::bit_cast<std::uint64_t>(constant)) >= spare_bits;
}

bool rounds(const Node& node) {
  return node.op >= Op::add && node.op <= Op::call &&
         (node.op != Op::call || node.function->shape != Shape::steps);
}

Quad evaluate_in_quad(const Tape& tape, double x, Jitter jittered, bool* left_range = nullptr) {
  constexpr double quad_epsilon = 0x1p-110;
  constexpr double sparse_doubles = 0x1p46;
  thread_local std::vector<Quad> values;
  values.resize(tape.size());
  for (std::size_t i = 0; i < tape.size(); ++i) {
    const Node& node = tape[i];
    Quad value = node.op == Op::x ? x : apply(node, values[node.a], values[node.b], values[node.c]);
    if (left_range != nullptr)
      *left_range |= leaves_range(node, value, values[node.a], values[node.b]);
    if (jittered != Jitter::none && std::isfinite(static_cast<double>(value))) {
      if (rounds(node)) value += jitter(value, quad_epsilon * (1 + static_cast<double>(i % 5) / 4));
      // Where doubles are too sparse to fall between the steps, they say nothing of f's mean.
      if (jittered == Jitter::all && is_staircase(node) &&
          std::abs(static_cast<double>(value)) > sparse_doubles)
        value += 0.5;
      if (jittered == Jitter::all && node.op == Op::constant &&
          (!is_exact(node.value) || node.precise != node.value))
        value += jitter(value, epsilon / 2);
    }
    values[i] = value;
  }
  return values.back();
}

}  // namespace

void evaluate(const Tape& tape, std::span<const double> x, std::span<double> f) {
  if (has_wide_constant(tape)) {
    for (std::size_t i = 0; i < x.size(); ++i)
      f[i] = static_cast<double>(evaluate_precisely(tape, x[i]));
    return;
  }
  evaluate(tape, std::span(&x, 1), f);
}

void evaluate(const Tape& tape, std::span<const std::span<const double>> variables,
              std::span<double> f) {
  const std::span<const double> x = variables[0];
  thread_local std::vector<double> scratch;
  thread_local std::vector<simd::Operand> operands;
  const std::size_t stride = std::min(block_size, x.size());
  if (scratch.size() < tape.size() * stride) scratch.resize(tape.size() * stride);
  operands.resize(tape.size());
  std::vector<std::size_t> lost;
  for (std::size_t first = 0; first < x.size(); first += block_size) {
    const std::size_t n = std::min(block_size, x.size() - first);
    for (std::size_t i = 0; i < tape.size(); ++i) {
      const Node& node = tape[i];
      if (node.op == Op::constant || node.op == Op::x) {
        operands[i] = {node.op == Op::x ? &variables[axis_of(node)][first] : nullptr, node.value};
        continue;
      }
      double* out = i + 1 == tape.size() ? &f[first] : &scratch[i * stride];
      run_step(node, operands, out, n);
      operands[i] = {out};
      if (variables.size() == 1 && magnifies_range(tape, node))
        for (std::size_t k = 0; k < n; ++k)
          if (is_out_of_range(value_of(operands[node.a], k))) lost.push_back(first + k);
    }
    if (tape.back().op == Op::x) std::copy_n(operands.back().values, n, &f[first]);
    if (tape.back().op == Op::constant) std::fill_n(&f[first], n, tape.back().value);
  }
  for (const std::size_t i : lost)
    if (std::isfinite(f[i])) f[i] = static_cast<double>(evaluate_precisely(tape, x[i]));
}

std::span<const simd::Operand> evaluate_steps(const Tape& tape, std::size_t n_steps,
                                              std::span<const simd::Operand> variables,
                                              std::size_t n) {
  thread_local std::vector<double> scratch;
  thread_local std::vector<simd::Operand> operands;
  if (scratch.size() < n_steps * n) scratch.resize(n_steps * n);
  operands.resize(n_steps);
  for (std::size_t i = 0; i < n_steps; ++i) {
    const Node& node = tape[i];
    if (node.op == Op::constant || node.op == Op::x) {
      operands[i] =
          node.op == Op::x ? variables[axis_of(node)] : simd::Operand{nullptr, node.value};
      continue;
    }
    const std::array own{operands[node.a], operands[node.b], operands[node.c]};
    if (own[0].values == nullptr && own[1].values == nullptr && own[2].values == nullptr) {
      operands[i] = {nullptr, apply(node, own[0].constant, own[1].constant, own[2].constant)};
    } else {
      run_step(node, operands, &scratch[i * n], n);
      operands[i] = {&scratch[i * n]};
    }
  }
  return operands;
}

bool outranges_doubles(const Tape& tape, std::span<const double> x) {
  const auto magnifies = [&](const Node& node) { return magnifies_range(tape, node); };
  if (std::ranges::none_of(tape, magnifies)) return false;
  const std::array variable{simd::Operand{x.data()}};
  const auto steps = evaluate_steps(tape, tape.size(), variable, x.size());
  for (const Node& node : tape)
    for (std::size_t i = 0; i < x.size() && magnifies(node); ++i)
      if (is_out_of_range(value_of(steps[node.a], i))) return true;
  return false;
}

Quad evaluate_precisely(const Tape& tape, double x) {
  bool left_range = false;
  const Quad value = evaluate_in_quad(tape, x, Jitter::none, &left_range);
  // A NaN stays, as interval bounds are as lost there, and could not lead to a peak.
  return left_range && !std::isnan(static_cast<double>(value)) ? evaluate_beyond_range(tape, x)
                                                               : value;
}

double rounding_in(const Tape& tape, std::size_t last, std::span<const simd::Operand> steps,
                   std::size_t i) {
  // Far more than round-off, so that it is not rounded away, and is scaled back at the end.
  constexpr double nudge = 0x1p-42;
  thread_local std::vector<double> values;
  values.resize(last + 1);
  for (std::size_t k = 0; k <= last; ++k) {
    const Node& node = tape[k];
    const bool is_leaf = node.op == Op::constant || node.op == Op::x;
    values[k] = is_leaf ? value_of(steps[k], i)
                        : apply(node, values[node.a], values[node.b], values[node.c]);
    if (rounds(node) && std::isfinite(values[k]))
      values[k] *= 1 + nudge * (k % 2 == 0 ? 1 : -1) * (1 + static_cast<double>(k % 5) / 4);
  }
  return std::abs(values[last] - value_of(steps[last], i)) * (epsilon / 2 / nudge);
}

double shift_by(Jitter jitter, const Tape& tape, double x) {
  const Quad shift = evaluate_in_quad(tape, x, jitter) - evaluate_in_quad(tape, x, Jitter::none);
  return std::abs(static_cast<double>(shift));
}

}  // namespace primitiva::internal
