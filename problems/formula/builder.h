#pragma once

#include <array>
#include <map>
#include <tuple>

#include "problems/formula/tape.h"

namespace primitiva::internal {

/// Makes a tape node by node. It folds constants, in quadruple precision, and shares equal
/// subexpressions, but never reorders arithmetic, which would change the digits.
class TapeBuilder {
public:
  using Id = std::uint32_t;

  TapeBuilder() = default;
  /// Goes on from a tape, whose nodes keep their indices.
  explicit TapeBuilder(const Tape& tape);

  Id constant(Quad value);
  Id x(unsigned axis = 0) { return add({.op = Op::x, .value = static_cast<double>(axis)}); }
  Id binary(Op op, Id a, Id b);
  Id negate(Id a) { return binary(Op::multiply, constant(-1), a); }
  Id select(Id condition, Id yes, Id no);

  /// `name` is that of a `Function`.
  Id call(std::string_view name, Id a);
  Id special(std::shared_ptr<const Special> function, double order, Id a);
  Id delta(Id a);
  Id prime(Id a) { return add({Op::prime, a, a, a}); }
  Id imaginary_unit();
  Id part(Part which, Id a) { return add({Op::part, a, a, a, static_cast<double>(which)}); }
  /// Whether any node so far is the unit i.
  bool is_complex() const { return is_complex_; }

  /// The root of a tape without deltas, whose nodes are added.
  Id insert(const Tape& tape);

  const Node& operator[](Id id) const { return tape_[id]; }
  std::size_t size() const { return tape_.size(); }

  /// The nodes that `root` needs, with it last.
  Tape finish(Id root) const { return finish({&root, 1}); }
  /// The nodes that the roots need, in their order here. Each root becomes its index among those.
  Tape finish(std::span<Id> roots) const;

protected:
  Id fold_or_add(Node node);

private:
  Id add(Node node);
  Id power(Id base, Id exponent);
  /// A product with `heaviside`, as a choice: where that is 0, the other factor may be undefined.
  std::optional<Id> switched(Op op, Id a, Id b);

  bool has_delta_ = false;  ///< A delta cannot be taken out of a choice.
  bool is_complex_ = false;
  Tape tape_;
  std::map<std::tuple<Op, Id, Id, Id, std::uint64_t, const void*, std::array<char, sizeof(Quad)>>,
           Id>
      known_;
};

}  // namespace primitiva::internal
