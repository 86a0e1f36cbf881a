#include "problems/equations/relation.h"

namespace primitiva::internal::typed {
namespace {

using Id = Algebra::Id;

/// From this power on, that of `least_radicand` is as good as 0.
constexpr double least_root = 0.1;

bool is_root(const Algebra& algebra, const Node& node) {
  if (node.op == Op::call) return node.function->name == "sqrt";
  const double power = algebra[node.b].value;
  return node.op == Op::power && algebra.is_constant(node.b) && power >= least_root &&
         power != std::floor(power);
}

}  // namespace

Relation relation_of(Algebra& algebra, Id root) {
  Relation relation{.jets = jets_in(algebra, root)};
  for (const Id id :
       algebra.outermost(root, [&](Id own) { return !algebra.uses(own, Uses::unknown); }))
    if (algebra.uses(id, Uses::t)) relation.timed_parts.push_back(algebra.finish(id));

  const auto is_given = [&](Id id) { return !algebra.uses(id, Uses::unknown | Uses::t); };
  Algebra own;
  own.flatten_overflows();
  std::vector<Id> jet_nodes;
  std::vector<Id> copies(root + 1);
  for (const Id id : algebra.nodes_of(root, is_given)) {
    const Node& node = algebra[id];
    if (is_jet(node)) {
      copies[id] = own.x(static_cast<unsigned>(first_jet_axis + jet_nodes.size()));
      jet_nodes.push_back(copies[id]);
    } else if (node.op == Op::x) {
      copies[id] = own.x(static_cast<unsigned>(axis_of(node)));
    } else if (node.op == Op::constant) {
      copies[id] = own.constant(node.value);
    } else if (is_given(id)) {
      copies[id] = own.x(static_cast<unsigned>(first_jet_axis + relation.jets.size() +
                                               relation.coefficients.size()));
      relation.coefficients.push_back(algebra.finish(id));
    } else if (is_root(algebra, node) && algebra.uses(id, Uses::unknown)) {
      const Id base = own.binary(Op::max, copies[node.a], own.constant(least_radicand));
      copies[id] = own.redo(node, base, node.op == Op::call ? base : copies[node.b], base);
    } else {
      copies[id] = own.redo(node, copies[node.a], copies[node.b], copies[node.c]);
    }
  }
  std::vector<Id> roots{copies[root]};
  for (const Id jet : jet_nodes) roots.push_back(own.slope(roots.front(), jet));
  relation.tape = own.finish(roots);
  relation.value = roots.front();
  relation.slopes.assign(roots.begin() + 1, roots.end());
  return relation;
}

std::vector<bool> steps_with_unknowns(const Relation& relation) {
  std::vector<bool> varies;
  for (const Node& node : std::span(relation.tape).first(relation.value + 1))
    varies.push_back(node.op == Op::constant || node.op == Op::x
                         ? is_jet(node) && axis_of(node) < first_jet_axis + relation.jets.size()
                         : varies[node.a] || varies[node.b] || varies[node.c]);
  return varies;
}

}  // namespace primitiva::internal::typed
