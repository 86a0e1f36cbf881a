#pragma once

#include "problems/equations/jet.h"

namespace primitiva::internal::typed {

/// A term of a source. If it has a shape, it is factor(t) · shape(x − shift(t)), where each of the
/// three is a formula of one variable, and a factor of 1 or a shift of 0 is left out.
struct SourcePart {
  Tape whole;  ///< In x and t.
  std::optional<Tape> shape;
  std::optional<Tape> factor;
  std::optional<Tape> shift;
};

/// Parts that add up to a formula in x and t.
std::vector<SourcePart> parts_of(const Tape& source);

/// A formula in t alone, with t as its first variable.
Tape as_function_of_time(Tape tape);

}  // namespace primitiva::internal::typed
