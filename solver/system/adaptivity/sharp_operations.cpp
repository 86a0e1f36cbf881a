#include "solver/system/adaptivity/sharp_operations.h"

namespace primitiva::internal::typed {

std::optional<Risk> risk_of(const Node& node, bool divisor_varies) {
  if (node.op == Op::less || node.op == Op::less_equal) return Risk::jump;
  if (node.op == Op::min || node.op == Op::max) return Risk::kink;
  if (node.op == Op::divide && divisor_varies) return Risk::pole;
  if (node.op == Op::special) return Risk::step;
  if (node.op != Op::call) return std::nullopt;
  if (node.function->shape == Shape::steps) return Risk::jump;
  if (node.function->hazard == Hazard::kink) return Risk::kink;
  if (node.function->name == "exp") return Risk::peak;
  const Hazard hazard = node.function->hazard;
  return hazard == Hazard::exponential || hazard == Hazard::turn ? std::optional(Risk::step)
                                                                 : std::nullopt;
}

std::vector<SharpOperation> sharp_operations_in(const Relation& relation) {
  std::vector<SharpOperation> operations;
  const std::vector<bool> varies = steps_with_unknowns(relation);
  for (std::size_t i = 0; i < varies.size(); ++i)
    if (const auto risk = risk_of(relation.tape[i], varies[relation.tape[i].b]); risk && varies[i])
      operations.push_back({i, *risk});
  return operations;
}

bool guards_a_root(const Relation& relation, std::size_t step) {
  const Node& node = relation.tape[step];
  return node.op == Op::max && relation.tape[node.b].value == least_radicand;
}

}  // namespace primitiva::internal::typed
