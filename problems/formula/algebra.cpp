#include "problems/formula/algebra.h"

#include <fmt/format.h>
#include <primitiva/status.h>

namespace primitiva::internal {
namespace {

using Id = Algebra::Id;

bool has_operands(const Node& node) { return node.op != Op::constant && node.op != Op::x; }

bool may_jump(const Node& node) {
  return (node.op >= Op::less && node.op <= Op::select) ||
         (node.op == Op::call && node.function->shape == Shape::steps) ||
         (node.op == Op::special && node.special->may_jump());
}

}  // namespace

bool Algebra::uses(Id id, unsigned bits) {
  while (uses_.size() <= id) {
    const Node& node = (*this)[static_cast<Id>(uses_.size())];
    unsigned own = node.op == Op::x ? 1U << std::min<std::size_t>(axis_of(node), 2) : 0;
    if (has_operands(node)) own = uses_[node.a] | uses_[node.b] | uses_[node.c];
    if (node.op == Op::delta) own |= Uses::delta;
    if (node.op == Op::prime) own |= Uses::prime;
    if (may_jump(node) && ((node.op == Op::select ? uses_[node.a] : own) & ~Uses::t) != 0)
      own |= Uses::jump;
    uses_.push_back(own);
  }
  return (uses_[id] & bits) != 0;
}

bool Algebra::is(Id id, double value) const {
  return is_constant(id) && (*this)[id].value == value && !is_wide((*this)[id]);
}

Id Algebra::plus(Id a, Id b) { return is(a, 0) ? b : is(b, 0) ? a : binary(Op::add, a, b); }

Id Algebra::minus(Id a, Id b) {
  if (a == b && !is_constant(a)) return constant(0);
  return is(b, 0) ? a : is(a, 0) ? negate(b) : binary(Op::subtract, a, b);
}

Id Algebra::times(Id a, Id b) {
  return is(a, 0) || is(b, 1) ? a : is(b, 0) || is(a, 1) ? b : binary(Op::multiply, a, b);
}

Id Algebra::over(Id a, Id b) {
  return (is(a, 0) && !is_constant(b)) || is(b, 1) ? a : binary(Op::divide, a, b);
}

std::vector<Id> Algebra::nodes_of(Id root, const Test& is_leaf) const {
  std::vector<bool> is_needed(root + 1);
  is_needed[root] = true;
  std::vector<Id> found;
  found.reserve(std::min<std::size_t>(root + 1, 64));
  for (Id id = root + 1; id-- > 0;) {
    if (!is_needed[id]) continue;
    found.push_back(id);
    if (const Node& node = (*this)[id]; has_operands(node) && !(is_leaf && is_leaf(id)))
      for (const Id operand : {node.a, node.b, node.c}) is_needed[operand] = true;
  }
  std::ranges::reverse(found);
  return found;
}

std::vector<Id> Algebra::outermost(Id root, const Test& test) const {
  std::vector<Id> found = nodes_of(root, test);
  std::erase_if(found, std::not_fn(test));
  return found;
}

Id Algebra::redo(const Node& node, Id a, Id b, Id c) {
  switch (node.op) {
    case Op::add:
      return plus(a, b);
    case Op::subtract:
      return minus(a, b);
    case Op::multiply:
      return times(a, b);
    case Op::divide:
      return over(a, b);
    case Op::power:
      return is(b, 0) ? constant(1) : binary(Op::power, a, b);
    case Op::select:
      return b == c ? b : select(a, b, c);
    case Op::delta:
      return delta(a);
    case Op::prime:
      return is_constant(a) ? constant(0) : prime(a);
    case Op::imaginary:
      return imaginary_unit();
    case Op::part:
      return is(a, 0) ? a : part(static_cast<Part>(node.value), a);
    default:
      return fold_or_add({node.op, a, b, c, node.value, node.function, 0, node.special});
  }
}

Id Algebra::replace(Id root, const std::map<Id, Id>& others) {
  std::vector<Id> result(root + 1);
  for (const Id id : nodes_of(root, [&](Id own) { return others.contains(own); })) {
    const Node node = (*this)[id];
    result[id] = others.contains(id)  ? others.at(id)
                 : has_operands(node) ? redo(node, result[node.a], result[node.b], result[node.c])
                                      : id;
  }
  return result[root];
}

bool Algebra::may_overflow(Id id) const {
  return std::ranges::any_of(nodes_of(id), [&](Id own) {
    const Node& node = (*this)[own];
    return node.op == Op::call && node.function->hazard == Hazard::exponential;
  });
}

Id Algebra::chain(Id id, Id of_a, Id of_b, Id of_c) {
  const Node node = (*this)[id];
  const auto either = [&](Id condition, Id yes, Id no) {
    return yes == no ? yes : select(condition, yes, no);
  };
  const auto by_base = [&](Id exponent) {
    if (is(of_a, 0)) return of_a;
    const Id lower = redo({.op = Op::power}, node.a, minus(exponent, constant(1)), node.a);
    return times(times(exponent, lower), of_a);
  };
  switch (node.op) {
    case Op::add:
      return plus(of_a, of_b);
    case Op::subtract:
      return minus(of_a, of_b);
    case Op::multiply:
      return plus(times(of_a, node.b), times(node.a, of_b));
    case Op::divide: {
      const Id slope = over(minus(of_a, times(id, of_b)), node.b);
      if (!flattens_overflows_ || is(of_b, 0) || !may_overflow(node.b)) return slope;
      constexpr double near_overflow = 1e250;
      return select(binary(Op::less, call("abs", node.b), constant(near_overflow)), slope,
                    constant(0));
    }
    case Op::whole_power:
      return by_base(constant(node.value));
    case Op::power:
      return plus(by_base(node.b),
                  is(of_b, 0) ? of_b : times(times(id, call("log", node.a)), of_b));
    case Op::call:
    case Op::special:
      return times(function_slope(*this, id), of_a);
    case Op::min:
      return either(binary(Op::less, node.a, node.b), of_a, of_b);
    case Op::max:
      return either(binary(Op::less, node.b, node.a), of_a, of_b);
    case Op::select:
      return either(node.a, of_b, of_c);
    case Op::part:
      return redo(node, of_a, of_a, of_a);
    default:
      return constant(0);
  }
}

Id Algebra::derivative(Id root, const std::function<Id(Id)>& of_leaf) {
  const auto is_leaf = [this](Id id) {
    const Op op = (*this)[id].op;
    return op == Op::x || op == Op::delta || op == Op::prime;
  };
  const Id zero = constant(0);
  std::vector<Id> result(root + 1, zero);
  for (const Id id : nodes_of(root, is_leaf)) {
    const Node& node = (*this)[id];
    if (is_leaf(id))
      result[id] = of_leaf(id);
    else if (has_operands(node) &&
             !(is(result[node.a], 0) && is(result[node.b], 0) && is(result[node.c], 0)))
      result[id] = chain(id, result[node.a], result[node.b], result[node.c]);
    if (size() > max_nodes)
      throw Error(
          fmt::format("with its derivatives, the problem has more than {} steps", max_nodes));
  }
  return result[root];
}

Id Algebra::slope(Id root, Id leaf) {
  const Id zero = constant(0);
  const Id one = constant(1);
  return derivative(root, [=](Id id) { return id == leaf ? one : zero; });
}

std::map<Id, Id> Algebra::terms(Id root) {
  std::map<Id, Id> open{{root, constant(1)}};
  std::map<Id, Id> found;
  const auto pass_on = [&](Id operand, Id factor) {
    if (const auto [place, is_new] = open.emplace(operand, factor); !is_new)
      place->second = plus(place->second, factor);
  };
  while (!open.empty()) {
    const auto [id, factor] = *open.rbegin();
    open.erase(id);
    const Node node = (*this)[id];
    if (node.op == Op::add || node.op == Op::subtract) {
      pass_on(node.a, factor);
      pass_on(node.b, node.op == Op::add ? factor : negate(factor));
    } else if (node.op == Op::multiply && is_constant(node.a)) {
      pass_on(node.b, times(factor, node.a));
    } else if ((node.op == Op::multiply || node.op == Op::divide) && is_constant(node.b)) {
      pass_on(node.a, binary(node.op, factor, node.b));
    } else {
      found.emplace(id, factor);
    }
  }
  return found;
}

bool Algebra::is_linear(Id root) {
  const auto varies = [this](Id id) { return uses(id, Uses::unknown); };
  return std::ranges::all_of(nodes_of(root), [&](Id id) {
    const Node& node = (*this)[id];
    return !varies(id) || node.op == Op::x || node.op == Op::add || node.op == Op::subtract ||
           (node.op == Op::multiply && !(varies(node.a) && varies(node.b))) ||
           (node.op == Op::divide && !varies(node.b)) || (node.op == Op::select && !varies(node.a));
  });
}

}  // namespace primitiva::internal
