#pragma once

#include "problems/equations/relation.h"

namespace primitiva::internal::typed {

enum class Risk { jump, kink, peak, step, pole };

/// How the step may change abruptly with its operands, if it may.
std::optional<Risk> risk_of(const Node& node, bool divisor_varies);

/// A step of a relation that may change abruptly with the unknowns.
struct SharpOperation {
  std::size_t step;
  Risk risk;
};

std::vector<SharpOperation> sharp_operations_in(const Relation& relation);

/// Whether the step only keeps a radicand above `least_radicand`.
bool guards_a_root(const Relation& relation, std::size_t step);

}  // namespace primitiva::internal::typed
