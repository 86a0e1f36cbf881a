// Across a point load only the highest derivatives are unbounded. So each row says that their
// factors, times the jumps of the last states, balance the load.

#include "problems/equations/jumps.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <primitiva/point_load.h>
#include "core/doubles.h"
#include "problems/equations/travelling.h"
#include "problems/formula/point_loads.h"

namespace primitiva::internal::typed {
namespace {

using Id = Algebra::Id;
using Weights = std::vector<Id>;  ///< Of a load, in each row.

[[noreturn]] void refuse(double position, const char* cause) {
  throw Error(fmt::format("the point load at x = {} is ambiguous: {}", position, cause));
}

class Balance {
public:
  Balance(Algebra& algebra, const FluxForm& form, double position)
      : algebra_(algebra), form_(form), position_(position), sizes_(form.orders.size()) {}

  /// Solves row after row that has just one jump left.
  std::vector<Jump> solve(const Weights& weights) {
    std::vector<bool> is_done(weights.size());
    for (std::size_t pass = 0; pass <= weights.size(); ++pass)
      for (std::size_t i = 0; i < weights.size(); ++i) {
        if (is_done[i]) continue;
        const auto [known, open] = gather(form_.rows[i], weights[i]);
        if (pass == weights.size() && !algebra_.is(known, 0))
          refuse(position_, "solve the equations for their highest derivatives first");
        if (open.size() != 1) continue;
        is_done[i] = true;
        sizes_[open[0].unknown] =
            algebra_.is(known, 0)
                ? known
                : algebra_.over(algebra_.negate(known), factor_of(form_.rows[i], open[0]));
      }
    std::vector<Jump> jumps;
    for (unsigned j = 0; j < sizes_.size(); ++j)
      if (jumps_at(j))
        jumps.push_back({position_, j, std::max(form_.orders[j], 1U) - 1, checked(j)});
    return jumps;
  }

private:
  bool jumps_at(unsigned unknown) const {
    const std::optional<Id>& size = sizes_[unknown];
    return size && !algebra_.is(*size, 0);
  }

  /// The weight plus the terms of the jumps that are known, and the jets of the others.
  std::pair<Id, std::vector<Jet>> gather(Id row, Id weight) {
    std::vector<Jet> open;
    for (const Jet jet : jets_in(algebra_, row)) {
      const bool is_solved_for = std::ranges::count(form_.partners, jet.unknown) > 0;
      if (jet.is_rate || jet.order < form_.orders[jet.unknown] || !is_solved_for) continue;
      if (const std::optional<Id> size = sizes_[jet.unknown]; !size)
        open.push_back(jet);
      else if (jumps_at(jet.unknown))
        weight = algebra_.plus(weight, algebra_.times(factor_of(row, jet), *size));
    }
    return {weight, open};
  }

  Id factor_of(Id row, Jet jet) { return algebra_.slope(row, node_of(algebra_, jet)); }

  Relation checked(unsigned unknown) {
    if (form_.orders[unknown] == 0) refuse(position_, "an unknown would be infinite there");
    Relation size = relation_of(algebra_, sizes_[unknown].value_or(0));
    for (const Jet jet : size.jets)
      if (std::ranges::count(form_.partners, jet.unknown) > 0 &&
          jet.order + (jumps_at(jet.unknown) ? 1 : 0) >= form_.orders[jet.unknown])
        refuse(position_, "its effect depends on something that jumps there");
    // A jump that was typed as 0.2 + 0.08 lies a double or two from 0.28.
    const double beside = std::max(same_point_doubles * ulp(position_), least_radicand);
    for (const Tape& coefficient : size.coefficients) {
      const auto left = static_cast<double>(evaluate_precisely(coefficient, position_ - beside));
      const auto right = static_cast<double>(evaluate_precisely(coefficient, position_ + beside));
      if (!(std::abs(left - right) <=
            least_jump * std::max({std::abs(left), std::abs(right), 1e-3})))
        refuse(position_, "a factor jumps there; between two materials, write (k*u')'");
    }
    return size;
  }

  /// A factor that changes by a smaller share of itself across the load is continuous.
  static constexpr double least_jump = 1e-9;

  Algebra& algebra_;
  const FluxForm& form_;
  double position_;
  std::vector<std::optional<Id>> sizes_;
};

/// Throws unless deltas are only multiplied by factors, and added.
void check_deltas(Algebra& algebra, Id row) {
  const auto has_delta = [&](Id id) { return algebra.uses(id, Uses::delta); };
  for (const Id id : algebra.nodes_of(row, std::not_fn(has_delta))) {
    const Node& node = algebra[id];
    if (node.op == Op::delta &&
        (algebra.uses(node.a, Uses::unknown) || !algebra.uses(node.a, Uses::x)))
      throw Error(
          "a point load needs a known place, as in delta(x - 0.3) or delta(x - 2*t); write a pulse "
          "in time as (t > 1 && t < 1.001)/0.001");
    if (has_delta(id) && node.op != Op::delta && node.op != Op::add && node.op != Op::subtract &&
        !(node.op == Op::multiply && !(has_delta(node.a) && has_delta(node.b))) &&
        !(node.op == Op::divide && !has_delta(node.b)) &&
        !(node.op == Op::select && !has_delta(node.a)))
      throw Error("delta can only be multiplied by a factor, and added to the rest");
  }
}

}  // namespace

void take_jumps(Algebra& algebra, FluxForm& form, System& system) {
  const Id zero = algebra.constant(0);
  std::map<double, Weights> loads;
  std::map<Id, Weights> moving;
  for (std::size_t i = 0; i < form.rows.size(); ++i) {
    if (!algebra.uses(form.rows[i], Uses::delta)) continue;
    check_deltas(algebra, form.rows[i]);
    std::map<Id, Id> removed;
    for (const Id id :
         algebra.outermost(form.rows[i], [&](Id own) { return algebra[own].op == Op::delta; })) {
      removed[id] = zero;
      if (const Id argument = algebra[id].a; algebra.uses(argument, Uses::t)) {
        const Id slope = algebra.slope(argument, algebra.x());
        if (!algebra.is_constant(slope) || algebra.is(slope, 0) ||
            algebra.uses(argument, Uses::jump))
          throw Error("a point load that moves is written delta(x - s), where s is a formula in t");
        const Id path =
            algebra.negate(algebra.over(algebra.replace(argument, {{algebra.x(), zero}}), slope));
        Id& weight = moving.try_emplace(path, form.rows.size(), zero).first->second[i];
        weight =
            algebra.plus(weight, algebra.over(algebra.slope(form.rows[i], id),
                                              algebra.constant(std::abs(algebra[slope].value))));
        continue;
      }
      const auto [position, unit] = unit_load(algebra.finish(algebra[id].a));
      const auto near = loads.lower_bound(position - same_point_doubles * ulp(position));
      const bool is_known =
          near != loads.end() && near->first <= position + same_point_doubles * ulp(position);
      Id& weight =
          (is_known ? near : loads.try_emplace(position, form.rows.size(), zero).first)->second[i];
      weight = algebra.plus(weight,
                            algebra.times(algebra.constant(unit), algebra.slope(form.rows[i], id)));
      if (loads.size() + moving.size() > max_point_loads)
        throw Error(fmt::format("the limit is {} point loads", max_point_loads));
    }
    form.rows[i] = algebra.replace(form.rows[i], removed);
  }
  for (const auto& [position, weights] : loads) {
    const double slack = same_point_doubles * ulp(position);
    if (std::abs(position - system.domain.lo) <= slack ||
        std::abs(position - system.domain.hi) <= slack)
      refuse(position, system.is_periodic
                           ? "it is at an end; shift the domain so that it lies inside"
                           : "it is at an end; put it into the condition there");
    if (system.domain.contains(position))
      std::ranges::move(Balance(algebra, form, position).solve(weights),
                        std::back_inserter(system.jumps));
    else
      system.warnings.push_back(
          fmt::format("the point load at x = {} is outside the domain", position));
  }
  for (const auto& [path, weights] : moving) {
    if (!system.may_move || system.is_transport || system.is_periodic)
      throw Error(
          "a point load can move only where all that evolves diffuses, between ends that are not "
          "periodic; write a narrow Gaussian");
    const Tape formula = as_function_of_time(algebra.finish(path));
    for (Jump& jump : Balance(algebra, form, static_cast<double>(evaluate_precisely(formula, 0)))
                          .solve(weights)) {
      jump.path = formula;
      system.jumps.push_back(std::move(jump));
    }
  }
}

}  // namespace primitiva::internal::typed
