#include "problems/formula/complex_parts.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "problems/formula/calls.h"

namespace primitiva::internal {
namespace {

[[noreturn]] void refuse_complex(std::string_view name) {
  throw Error(fmt::format(
      "{} takes only real arguments, and has a complex one; re, im and abs give real ones", name));
}

}  // namespace

ComplexParts::Value ComplexParts::of(Id root) {
  values_.resize(std::max<std::size_t>(values_.size(), root + 1));
  for (const Id id : algebra_.nodes_of(root, [&](Id own) { return values_[own].has_value(); }))
    if (!values_[id]) values_[id] = step(id);
  return values_[root].value_or(Value());
}

ComplexParts::Pair ComplexParts::both_of(Id root) { return pair_of(of(root)); }

ComplexParts::Pair ComplexParts::pair_of(Value value) {
  return {value.re, value.im.value_or(algebra_.constant(0))};
}

ComplexParts::Value ComplexParts::step(Id id) {
  const Node node = algebra_[id];
  if (node.op == Op::x && of_variable_) return of_variable_(id);
  if (node.op == Op::constant || node.op == Op::x) return {id};
  if (node.op == Op::imaginary) return {algebra_.constant(0), algebra_.constant(1)};
  const auto known = [&](Id operand) { return values_[operand].value_or(Value()); };
  const Value a = known(node.a);
  const Value b = known(node.b);
  const Value c = known(node.c);
  if (node.op == Op::part) {
    const auto which = static_cast<Part>(node.value);
    if (which != Part::conjugate) return {pair_of(a)[which == Part::real ? 0 : 1]};
    return a.im ? Value{a.re, algebra_.minus(algebra_.constant(0), *a.im)} : a;
  }
  const auto is_modulus = [&](const Node& own) {
    return own.op == Op::call && own.function->name == "abs" && known(own.a).im;
  };
  if (is_modulus(node)) return {modulus(pair_of(a))};
  // Without the root, it is smooth at 0.
  if (const Node base = algebra_[node.a];
      node.op == Op::whole_power && std::fmod(node.value, 2) == 0 && is_modulus(base))
    return {algebra_.binary(Op::power, norm(pair_of(known(base.a))),
                            algebra_.constant(node.value / 2))};
  if (!a.im && !b.im && !c.im) return {algebra_.redo(node, a.re, b.re, c.re)};
  if (node.op == Op::select && !a.im)
    return {algebra_.redo(node, a.re, b.re, c.re),
            algebra_.redo(node, a.re, pair_of(b)[1], pair_of(c)[1])};
  const auto [re, im] = complex_step(node, pair_of(a), pair_of(b));
  return {re, im};
}

ComplexParts::Pair ComplexParts::complex_step(const Node& node, Pair a, Pair b) {
  switch (node.op) {
    case Op::add:
    case Op::subtract:
    case Op::prime:
      return {algebra_.redo(node, a[0], b[0], a[0]), algebra_.redo(node, a[1], b[1], a[1])};
    case Op::multiply:
      return product(a, b);
    case Op::divide:
      return quotient(a, b);
    case Op::whole_power: {
      Pair result = a;
      for (int n = 1; n < static_cast<int>(node.value); ++n) result = product(result, a);
      return result;
    }
    case Op::power:
      return power(a, b);
    case Op::call:
      return call(node.function->name, a);
    case Op::special:
      refuse_complex(name_of(*node.special).empty() ? "a table" : name_of(*node.special));
    case Op::delta:
      refuse_complex("delta");
    default:
      refuse_complex(node.op == Op::min ? "min" : node.op == Op::max ? "max" : "a comparison");
  }
}

ComplexParts::Pair ComplexParts::product(Pair a, Pair b) {
  Algebra& o = algebra_;
  return {o.minus(o.times(a[0], b[0]), o.times(a[1], b[1])),
          o.plus(o.times(a[0], b[1]), o.times(a[1], b[0]))};
}

ComplexParts::Pair ComplexParts::quotient(Pair a, Pair b) {
  Algebra& o = algebra_;
  if (o.is(b[1], 0)) return {o.over(a[0], b[0]), o.over(a[1], b[0])};
  return product(a, {o.over(b[0], norm(b)), o.over(o.negate(b[1]), norm(b))});
}

ComplexParts::Id ComplexParts::norm(Pair z) {
  return algebra_.plus(algebra_.times(z[0], z[0]), algebra_.times(z[1], z[1]));
}

ComplexParts::Id ComplexParts::modulus(Pair z) {
  return algebra_.is(z[1], 0) ? algebra_.call("abs", z[0]) : algebra_.call("sqrt", norm(z));
}

ComplexParts::Id ComplexParts::phase(Pair z) {
  return algebra_.replace(build_call(algebra_, "atan2", std::array{z[1], z[0]}), {});
}

ComplexParts::Pair ComplexParts::power(Pair base, Pair exponent) {
  Algebra& o = algebra_;
  const Id angle = phase(base);
  const Id size = o.times(o.redo({.op = Op::power}, modulus(base), exponent[0], exponent[0]),
                          o.call("exp", o.minus(o.constant(0), o.times(exponent[1], angle))));
  const Id turn =
      o.plus(o.times(exponent[0], angle), o.times(exponent[1], o.call("log", modulus(base))));
  return {o.times(size, o.call("cos", turn)), o.times(size, o.call("sin", turn))};
}

/// The larger part comes from a sum, and the smaller from a quotient, so that neither cancels.
ComplexParts::Pair ComplexParts::root(Pair z) {
  Algebra& o = algebra_;
  const Id zero = o.constant(0);
  const Id two = o.constant(2);
  const Id large = o.call("sqrt", o.over(o.plus(modulus(z), o.call("abs", z[0])), two));
  const Id small = o.select(large, o.over(z[1], o.times(two, large)), zero);
  const Id is_left = o.binary(Op::less, z[0], zero);
  return {
      o.select(is_left, o.call("abs", small), large),
      o.select(is_left, o.select(o.binary(Op::less, z[1], zero), o.negate(large), large), small)};
}

ComplexParts::Pair ComplexParts::call(std::string_view name, Pair z) {
  Algebra& o = algebra_;
  const auto [x, y] = z;
  const auto term = [&, x = x, y = y](const char* of_x, const char* of_y) {
    return o.times(o.call(of_x, x), o.call(of_y, y));
  };
  if (name == "exp") return {term("exp", "cos"), term("exp", "sin")};
  if (name == "sin") return {term("sin", "cosh"), term("cos", "sinh")};
  if (name == "cos") return {term("cos", "cosh"), o.negate(term("sin", "sinh"))};
  if (name == "sinh") return {term("sinh", "cos"), term("cosh", "sin")};
  if (name == "cosh") return {term("cosh", "cos"), term("sinh", "sin")};
  if (name == "tanh")
    return quotient({term("tanh", "cos"), o.call("sin", y)},
                    {o.call("cos", y), term("tanh", "sin")});
  if (name == "sqrt") return root(z);
  if (name == "log") return {o.call("log", modulus(z)), phase(z)};
  if (name == "log2" || name == "log10")
    return quotient(call("log", z),
                    {o.call("log", o.constant(name == "log2" ? 2 : 10)), o.constant(0)});
  refuse_complex(name);
}

}  // namespace primitiva::internal
