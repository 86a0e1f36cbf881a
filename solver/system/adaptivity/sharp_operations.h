#pragma once

#include "problems/equations/relation.h"

namespace primitiva::internal::typed {

enum class Risk { jump, kink, peak, step, pole };

/// A step of a relation that may change abruptly with the unknowns.
struct SharpOperation {
  std::size_t step;
  Risk risk;
};

std::vector<SharpOperation> sharp_operations_in(const Relation& relation);

/// Whether the step only keeps a radicand above `least_radicand`.
bool guards_a_root(const Relation& relation, std::size_t step);

}  // namespace primitiva::internal::typed
