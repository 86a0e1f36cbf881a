#pragma once

#include <functional>

#include "problems/formula/builder.h"

namespace primitiva::internal {

/// What a node depends on, as bits.
struct Uses {
  static constexpr unsigned x = 1;
  static constexpr unsigned t = 2;        ///< The second variable.
  static constexpr unsigned unknown = 4;  ///< Any later one.
  static constexpr unsigned delta = 8;
  static constexpr unsigned prime = 16;
  static constexpr unsigned jump = 32;  ///< Something that may jump as x or an unknown changes.
};

/// A tape builder that also rewrites and differentiates. Unlike the parser, it drops terms that
/// are 0, so that a result shows what it depends on.
class Algebra : public TapeBuilder {
public:
  /// Each derivative may make a tape several times longer.
  static constexpr std::size_t max_nodes = 200'000;

  using TapeBuilder::TapeBuilder;

  bool uses(Id id, unsigned bits);
  bool is(Id id, double value) const;
  bool is_constant(Id id) const { return (*this)[id].op == Op::constant; }

  Id plus(Id a, Id b);
  Id minus(Id a, Id b);
  Id times(Id a, Id b);
  Id over(Id a, Id b);

  using Test = std::function<bool(Id)>;
  /// `root` and all that it needs, ascending. The operands of a node that passes `is_leaf` are not
  /// looked at.
  std::vector<Id> nodes_of(Id root, const Test& is_leaf = nullptr) const;
  /// Those that pass the test, and are not inside another that does.
  std::vector<Id> outermost(Id root, const Test& test) const;

  /// `root` with other nodes in place of the keys.
  Id replace(Id root, const std::map<Id, Id>& others);
  /// The same step as `node`, on other operands.
  Id redo(const Node& node, Id a, Id b, Id c);

  /// By the chain rule, from the derivatives that `of_leaf` gives for variables, deltas and primes.
  /// Jumps add nothing to it.
  Id derivative(Id root, const std::function<Id(Id)>& of_leaf);
  /// The derivative by one such leaf.
  Id slope(Id root, Id leaf);

  /// From now on, a quotient whose denominator is near overflow has the derivative 0, and not NaN.
  /// That is right for a step such as 1/(1 + exp(a)), and good enough for any Jacobian.
  void flatten_overflows() { flattens_overflows_ = true; }

  /// `root` as a sum: each term that is no sum itself, with its constant factor.
  std::map<Id, Id> terms(Id root);
  /// Whether it is a sum of unknowns times factors without any, and of a rest without any.
  bool is_linear(Id root);

private:
  Id chain(Id id, Id of_a, Id of_b, Id of_c);

  bool may_overflow(Id id) const;

  std::vector<unsigned> uses_;
  bool flattens_overflows_ = false;
};

/// The derivative by its argument of the function at `id`, whose step is `call` or `special`.
Algebra::Id function_slope(Algebra& algebra, Algebra::Id id);

}  // namespace primitiva::internal
