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

Relation relation_of(Algebra& algebra, Id root, std::optional<Id> content) {
  std::vector<Id> wanted{root};
  if (content) {
    const Id rate = algebra.derivative(*content, [&](Id id) {
      if (!is_jet(algebra[id])) return algebra.constant(0);
      const Jet jet = jet_of(algebra[id]);
      return node_of(algebra, {jet.unknown, jet.order, true});
    });
    wanted.insert(wanted.end(), {*content, rate});
    root = algebra.select(root, *content, rate);  // A node that needs all three.
  }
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
  std::vector<Id> roots{copies[wanted[0]]};
  for (const Id jet : jet_nodes) roots.push_back(own.slope(roots.front(), jet));
  for (const Id id : std::span(wanted).subspan(1)) roots.push_back(copies[id]);
  relation.tape = own.finish(roots);
  if (content) relation.storage = {roots[roots.size() - 2], roots.back()};
  roots.resize(1 + jet_nodes.size());
  relation.value = roots.front();
  relation.slopes.assign(roots.begin() + 1, roots.end());
  return relation;
}

Id formula_of(Algebra& algebra, const Relation& relation, Id step) {
  std::vector<Id> copies;
  for (const Node& node : std::span(relation.tape).first(step + 1)) {
    const std::size_t k = node.op == Op::x ? axis_of(node) - first_jet_axis : 0;
    copies.push_back(node.op == Op::constant ? algebra.constant(node.value)
                     : node.op != Op::x
                         ? algebra.redo(node, copies[node.a], copies[node.b], copies[node.c])
                     : !is_jet(node) ? algebra.x(static_cast<unsigned>(axis_of(node)))
                     : k < relation.jets.size()
                         ? node_of(algebra, relation.jets[k])
                         : algebra.insert(relation.coefficients[k - relation.jets.size()]));
  }
  return copies.back();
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
