#pragma once

#include "problems/equations/jet.h"

namespace primitiva::internal::typed {

/// A formula in x, t and jets, with its exact derivative by each jet.
struct Relation {
  /// Its variables are x, t, the jets and the coefficients, in this order.
  Tape tape;
  std::vector<Jet> jets;
  /// The parts in x alone, which a mesh needs only once.
  std::vector<Tape> coefficients;
  /// The parts that hold t and no jet, as formulas in x and t.
  std::vector<Tape> timed_parts;
  Algebra::Id value = 0;            ///< It needs no later node.
  std::vector<Algebra::Id> slopes;  ///< By each jet.
  /// If a term of it is the rate of a content that is not linear: that content, and that term.
  std::optional<std::array<Algebra::Id, 2>> storage;
};

/// A root of an unknown is taken of no less than this, so that Newton's method may pass through
/// negative values. Whether a solution stays above them is for the solver to check.
inline constexpr double least_radicand = 1e-300;

/// `root` holds no prime and no delta.
Relation relation_of(Algebra& algebra, Algebra::Id root,
                     std::optional<Algebra::Id> content = std::nullopt);
/// One of its steps, in x, t and jets again.
Algebra::Id formula_of(Algebra& algebra, const Relation& relation, Algebra::Id step);

/// For each step up to its value, whether it depends on a jet.
std::vector<bool> steps_with_unknowns(const Relation& relation);

}  // namespace primitiva::internal::typed
