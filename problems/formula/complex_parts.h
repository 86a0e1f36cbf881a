#pragma once

#include "problems/formula/algebra.h"

namespace primitiva::internal {

/// Turns a complex formula into two real ones. Each function takes its principal value, and one of
/// a real argument stays real. Terms that are 0 are dropped.
class ComplexParts {
public:
  using Id = Algebra::Id;
  struct Value {
    Id re = 0;
    std::optional<Id> im;  ///< Empty if the formula is real by its form.
  };

  /// Without `of_variable`, the variables are real and stay as they are.
  explicit ComplexParts(Algebra& algebra, std::function<Value(Id)> of_variable = nullptr)
      : algebra_(algebra), of_variable_(std::move(of_variable)) {}

  /// Throws, with its name, if something that is only for real numbers gets a complex one.
  Value of(Id root);
  /// With 0 for a part that is missing.
  std::array<Id, 2> both_of(Id root);

private:
  using Pair = std::array<Id, 2>;

  Pair pair_of(Value value);
  Value step(Id id);
  Pair complex_step(const Node& node, Pair a, Pair b);
  Pair call(std::string_view name, Pair z);

  Pair product(Pair a, Pair b);
  Pair quotient(Pair a, Pair b);
  Pair power(Pair base, Pair exponent);
  Pair root(Pair z);
  Id norm(Pair z);
  Id modulus(Pair z);
  Id phase(Pair z);

  Algebra& algebra_;
  std::function<Value(Id)> of_variable_;
  std::vector<std::optional<Value>> values_;
};

/// Whether a tape has a step that `ComplexParts` must take out.
inline bool has_complex_steps(const Tape& tape) {
  return std::ranges::any_of(tape, [](const Node& node) { return node.op >= Op::imaginary; });
}

}  // namespace primitiva::internal
