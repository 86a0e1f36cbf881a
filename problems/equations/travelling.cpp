#include "problems/equations/travelling.h"

#include "problems/formula/separation.h"

namespace primitiva::internal::typed {
namespace {

using Id = Algebra::Id;

/// Appends a tape of one variable, with `variable` for it.
Id copy_into(Algebra& algebra, const Tape& tape, Id variable) {
  std::vector<Id> copies;
  copies.reserve(tape.size());
  for (const Node& node : tape)
    copies.push_back(node.op == Op::x ? variable
                     : node.op == Op::constant
                         ? algebra.constant(node.precise)
                         : algebra.redo(node, copies[node.a], copies[node.b], copies[node.c]));
  return copies.back();
}

class Traveller {
public:
  explicit Traveller(const Tape& tape) : algebra_(tape), root_(static_cast<Id>(tape.size() - 1)) {}

  std::vector<SourcePart> parts() {
    std::vector<SourcePart> found;
    Id rest = algebra_.constant(0);
    for (const auto& [term, constant] : algebra_.terms(root_)) {
      Id factor = constant;
      const Id moving = without_time_factors(term, factor);
      const Id whole = algebra_.times(constant, term);
      const std::optional<Id> shift = shift_of(moving);
      if (!shift) {
        rest = algebra_.plus(rest, whole);
        continue;
      }
      found.push_back({algebra_.finish(whole), algebra_.finish(at_start(moving)),
                       as_function_of_time(algebra_.finish(factor)),
                       as_function_of_time(algebra_.finish(*shift))});
    }
    if (!algebra_.is(rest, 0)) found.push_back({algebra_.finish(rest)});
    return found;
  }

private:
  bool has_x(Id id) { return algebra_.uses(id, Uses::x); }
  bool is_mixed(Id id) { return has_x(id) && algebra_.uses(id, Uses::t); }
  Id at_start(Id id) { return algebra_.replace(id, {{algebra_.x(t_axis), algebra_.constant(0)}}); }

  /// Moves the factors and the switches that hold no x into `factor`.
  Id without_time_factors(Id term, Id& factor) {
    while (true) {
      const Node node = algebra_[term];
      if (node.op == Op::multiply && !has_x(node.a)) {
        factor = algebra_.times(factor, node.a);
        term = node.b;
      } else if ((node.op == Op::multiply || node.op == Op::divide) && !has_x(node.b)) {
        factor = algebra_.binary(node.op, factor, node.b);
        term = node.a;
      } else if (node.op == Op::select && !has_x(node.a) && algebra_.is(node.c, 0)) {
        factor = algebra_.select(node.a, factor, node.c);
        term = node.b;
      } else {
        return term;
      }
    }
  }

  /// s(t), if the node is a (x − s(t)) + b, or compares two sides whose difference is.
  std::optional<Id> shift_in(Id id) {
    const Node node = algebra_[id];
    const bool compares = node.op == Op::less || node.op == Op::less_equal;
    Id slope = algebra_.constant(0);
    Id offset = slope;
    std::vector<std::pair<Id, Id>> moves;
    for (const auto& [term, factor] :
         algebra_.terms(compares ? algebra_.minus(node.a, node.b) : id))
      if (term == algebra_.x(x_axis))
        slope = factor;
      else if (has_x(term))
        return std::nullopt;
      else if (!algebra_.is_constant(term))
        moves.emplace_back(term, factor);
    if (algebra_.is(slope, 0)) return std::nullopt;
    for (const auto& [term, factor] : moves)
      offset = algebra_.plus(
          offset,
          algebra_.times(algebra_.constant(algebra_[algebra_.over(factor, slope)].value), term));
    return algebra_.minus(at_start(offset), offset);
  }

  /// The shift, if x and t reach the term only through nodes that all have the same one.
  std::optional<Id> shift_of(Id term) {
    std::optional<Id> common;
    for (const Id id : algebra_.nodes_of(term, [&](Id own) { return !is_mixed(own); })) {
      const Node node = algebra_[id];
      const std::array operands{node.a, node.b, node.c};
      if (!is_mixed(id) || std::ranges::all_of(operands, [&](Id operand) {
            return is_mixed(operand) || algebra_.is_constant(operand);
          }))
        continue;
      const std::optional<Id> own = shift_in(id);
      if (!own || (common && own != common)) return std::nullopt;
      common = own;
    }
    return common;
  }

  Algebra algebra_;
  Id root_;
};

}  // namespace

Tape as_function_of_time(Tape tape) {
  for (Node& node : tape)
    if (node.op == Op::x) node.value = 0;
  return tape;
}

std::vector<SourcePart> parts_of(const Tape& source) {
  if (std::ranges::none_of(
          source, [](const Node& node) { return node.op == Op::x && axis_of(node) == t_axis; }))
    return {{source, source}};
  SeparatedTape separated = separate(source);
  std::vector<SourcePart> parts =
      separated.rest.empty() ? std::vector<SourcePart>() : Traveller(separated.rest).parts();
  for (auto& [shape, factor, one] : separated.products) {
    Algebra algebra;
    const Id whole = algebra.times(copy_into(algebra, shape, algebra.x(x_axis)),
                                   copy_into(algebra, factor, algebra.x(t_axis)));
    parts.push_back({algebra.finish(whole), std::move(shape), std::move(factor)});
  }
  return parts;
}

}  // namespace primitiva::internal::typed
