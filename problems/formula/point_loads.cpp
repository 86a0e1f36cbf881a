#include "problems/formula/point_loads.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "problems/formula/builder.h"

namespace primitiva::internal {
namespace {

using Id = TapeBuilder::Id;

/// A node as a part without deltas, which may be missing, plus deltas with their factors.
struct Terms {
  std::optional<Id> spread;
  std::map<Id, Id> factors;
};

bool is_linear(const Tape& tape) {
  std::vector<bool> varies;
  for (const Node& node : tape) {
    const bool is_leaf = node.op == Op::constant || node.op == Op::x;
    if (!is_leaf && node.op != Op::add && node.op != Op::subtract &&
        !(node.op == Op::multiply && !(varies[node.a] && varies[node.b])) &&
        !(node.op == Op::divide && !varies[node.b]))
      return false;
    varies.push_back(node.op != Op::constant);
  }
  return true;
}

class Splitter {
public:
  explicit Splitter(const Tape& tape) : builder_(tape) {
    for (Id id = 0; id < tape.size(); ++id) terms_.push_back(split(id, tape[id]));
  }

  SplitSource result() {
    const Terms& root = terms_.back();
    SplitSource source{builder_.finish(root.spread.value_or(builder_.constant(0))), {}};
    for (const auto& [delta, factor] : root.factors)
      source.point_loads.push_back(place(builder_.finish(builder_[delta].a), factor));
    return source;
  }

private:
  Terms split(Id id, const Node& node) {
    if (node.op == Op::constant || node.op == Op::x) return {id, {}};
    const Terms& a = terms_[node.a];
    const Terms& b = terms_[node.b];
    if (a.factors.empty() && b.factors.empty() && terms_[node.c].factors.empty())
      return node.op == Op::delta ? Terms{std::nullopt, {{id, builder_.constant(1)}}}
                                  : Terms{id, {}};
    if (node.op == Op::add) return sum(a, b);
    if (node.op == Op::subtract) return sum(a, scaled(b, Op::multiply, builder_.constant(-1)));
    if (node.op == Op::multiply && a.factors.empty()) return scaled(b, node.op, node.a);
    if ((node.op == Op::multiply || node.op == Op::divide) && b.factors.empty())
      return scaled(a, node.op, node.b);
    throw Error("delta can only be multiplied by a factor, and added to the rest of the source");
  }

  Terms sum(Terms a, const Terms& b) {
    if (b.spread) a.spread = a.spread ? builder_.binary(Op::add, *a.spread, *b.spread) : *b.spread;
    for (const auto& [delta, factor] : b.factors)
      if (const auto [place, is_new] = a.factors.emplace(delta, factor); !is_new)
        place->second = builder_.binary(Op::add, place->second, factor);
    return a;
  }

  Terms scaled(Terms terms, Op op, Id by) {
    if (terms.spread) terms.spread = builder_.binary(op, *terms.spread, by);
    for (auto& entry : terms.factors) entry.second = builder_.binary(op, entry.second, by);
    return terms;
  }

  PointLoad place(const Tape& argument, Id factor) const {
    const auto [position, unit] = unit_load(argument);
    const auto weight =
        static_cast<double>(evaluate_precisely(builder_.finish(factor), position) * unit);
    if (!std::isfinite(weight))
      throw Error(fmt::format("the factor of the point load at x = {} is not finite", position));
    return {position, weight};
  }

  TapeBuilder builder_;
  std::vector<Terms> terms_;
};

}  // namespace

PointLoad unit_load(const Tape& argument) {
  const Quad offset = evaluate_precisely(argument, 0);
  const Quad slope = evaluate_precisely(argument, 1) - offset;
  const double position = static_cast<double>(-offset / slope) + 0.0;
  if (!is_linear(argument) || !std::isfinite(position))
    throw Error("the argument of delta must be linear in x, as in delta(x - 0.3)");
  return {position, std::abs(static_cast<double>(1 / slope))};
}

SplitSource split_point_loads(const Tape& tape) {
  if (std::ranges::count(tape, Op::delta, &Node::op) == 0) return {tape, {}};
  return Splitter(tape).result();
}

}  // namespace primitiva::internal
