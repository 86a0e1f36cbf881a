#include "problems/formula/builder.h"

#include <array>
#include <bit>
#include <numbers>

#include "core/doubles.h"

namespace primitiva::internal {
namespace {

/// Multiplying loses a bit or so for each factor, so higher powers go to `pow`.
constexpr double max_whole_power = 16;

/// A folded constant keeps the value that doubles give, unless they are off by more than this
/// share.
constexpr double folding_slack = 4 * epsilon;

/// Such a step is folded from doubles, so that floor(0.7*10) is 7.
bool is_discontinuous(const Node& node) {
  return node.op == Op::less || node.op == Op::less_equal || node.op == Op::equal ||
         (node.op == Op::call && node.function->shape == Shape::steps);
}

}  // namespace

TapeBuilder::TapeBuilder(const Tape& tape) {
  for (const Node& node : tape) add(node);
}

TapeBuilder::Id TapeBuilder::add(Node node) {
  const auto [place, is_new] = known_.try_emplace(
      {node.op, node.a, node.b, node.c, std::bit_cast<std::uint64_t>(node.value),
       node.special ? static_cast<const void*>(node.special.get()) : node.function,
       std::bit_cast<std::array<char, sizeof(Quad)>>(node.precise)},
      static_cast<Id>(tape_.size()));
  is_complex_ |= node.op == Op::imaginary;
  if (is_new) tape_.push_back(std::move(node));
  return place->second;
}

TapeBuilder::Id TapeBuilder::insert(const Tape& tape) {
  std::vector<Id> ids;
  ids.reserve(tape.size());
  for (Node node : tape) {
    if (node.op != Op::constant && node.op != Op::x)
      for (Id* operand : {&node.a, &node.b, &node.c}) *operand = ids[*operand];
    ids.push_back(add(std::move(node)));
  }
  return ids.back();
}

TapeBuilder::Id TapeBuilder::fold_or_add(Node node) {
  for (const Id operand : {node.a, node.b, node.c})
    if (tape_[operand].op != Op::constant) return add(std::move(node));
  const std::array operands{tape_[node.a], tape_[node.b], tape_[node.c]};
  const double value = apply(node, operands[0].value, operands[1].value, operands[2].value);
  const bool in_range = !has_wide_constant(operands);
  if (in_range && is_discontinuous(node)) return constant(value);

  const Quad precise = apply(node, operands[0].precise, operands[1].precise, operands[2].precise);
  const auto rounded = static_cast<double>(precise);
  // On the edge of a function's domain, as in (-2)^(0.1*10), the doubles are what was meant.
  if (in_range && std::isnan(rounded) != std::isnan(value)) return constant(value);
  const bool is_close = std::abs(value - rounded) <= folding_slack * std::abs(rounded);
  return add({.value = in_range && (is_close || value == 0) ? value : rounded, .precise = precise});
}

TapeBuilder::Id TapeBuilder::constant(Quad value) {
  return add({.value = static_cast<double>(value), .precise = value});
}

TapeBuilder::Id TapeBuilder::binary(Op op, Id a, Id b) {
  if (op == Op::power) return power(a, b);
  // A sum does not feel a constant below the range of doubles, and is far faster without it.
  for (Id* term : {&a, &b})
    if ((op == Op::add || op == Op::subtract) && is_wide(tape_[*term]) && tape_[*term].value == 0 &&
        tape_[term == &a ? b : a].op != Op::constant)
      *term = constant(0);
  if (op == Op::multiply || op == Op::divide)
    if (const auto product = switched(op, a, b)) return *product;
  // As a square, its bounds know that it is not negative.
  if (op == Op::multiply && a == b) return power(a, constant(2));
  return fold_or_add({op, a, b, a});
}

std::optional<TapeBuilder::Id> TapeBuilder::switched(Op op, Id a, Id b) {
  if (has_delta_) return std::nullopt;
  const auto is_switch = [&](Id id) {
    return tape_[id].op == Op::call && tape_[id].function->name == "heaviside";
  };
  for (Id* factor : {&a, &b}) {
    const Node node = tape_[*factor];
    if (factor == &b && op == Op::divide) break;
    if (is_switch(*factor)) return select(*factor, fold_or_add({op, a, b, a}), constant(0));
    if (node.op == Op::select && is_switch(node.a) && node.c == constant(0)) {
      *factor = node.b;
      return select(node.a, binary(op, a, b), node.c);
    }
  }
  return std::nullopt;
}

TapeBuilder::Id TapeBuilder::delta(Id a) {
  has_delta_ = true;
  return add({Op::delta, a, a, a});
}

TapeBuilder::Id TapeBuilder::imaginary_unit() {
  const Id one = constant(1);
  return add({Op::imaginary, one, one, one});
}

TapeBuilder::Id TapeBuilder::power(Id base, Id exponent) {
  if (tape_[base].op == Op::constant && tape_[base].value == std::numbers::e)
    return call("exp", exponent);
  if (tape_[exponent].op == Op::constant && tape_[base].op != Op::constant) {
    const double value = tape_[exponent].value;
    if (value == 1) return base;
    // A root would bring back into range what the exponential has lost.
    if (const Node node = tape_[base];
        !is_complex_ && std::abs(value) < 1 && node.op == Op::call && node.function->name == "exp")
      return call("exp", binary(Op::multiply, exponent, node.a));
    if (value == 0.5) return call("sqrt", base);
    if (value == std::floor(value) && value != 0 && std::abs(value) <= max_whole_power) {
      if (value < 0) return binary(Op::divide, constant(1), power(base, constant(-value)));
      return add({Op::whole_power, base, base, base, value});
    }
    if (value == std::floor(value) && std::isnormal(value)) exponent = constant(value);
  }
  return fold_or_add({Op::power, base, exponent, base});
}

TapeBuilder::Id TapeBuilder::select(Id condition, Id yes, Id no) {
  const Node& node = tape_[condition];
  if (node.op == Op::constant && !std::isnan(node.value)) return node.value != 0 ? yes : no;
  return fold_or_add({Op::select, condition, yes, no});
}

TapeBuilder::Id TapeBuilder::call(std::string_view name, Id a) {
  return fold_or_add({Op::call, a, a, a, 0, find_function(name)});
}

TapeBuilder::Id TapeBuilder::special(std::shared_ptr<const Special> function, double order, Id a) {
  return fold_or_add({Op::special, a, a, a, order, nullptr, 0, std::move(function)});
}

Tape TapeBuilder::finish(std::span<Id> roots) const {
  const Id root = std::ranges::max(roots);
  const auto is_leaf = [](const Node& node) { return node.op == Op::constant || node.op == Op::x; };
  std::vector<bool> needed(root + 1);
  for (const Id id : roots) needed[id] = true;
  for (Id i = root + 1; i-- > 0;)
    if (needed[i] && !is_leaf(tape_[i]))
      for (const Id operand : {tape_[i].a, tape_[i].b, tape_[i].c}) needed[operand] = true;

  Tape tape;
  std::vector<Id> renumbered(root + 1);
  for (Id i = 0; i <= root; ++i) {
    if (!needed[i]) continue;
    renumbered[i] = static_cast<Id>(tape.size());
    Node& node = tape.emplace_back(tape_[i]);
    for (Id* operand : {&node.a, &node.b, &node.c}) *operand = renumbered[*operand];
  }
  for (Id& id : roots) id = renumbered[id];
  return tape;
}

}  // namespace primitiva::internal
