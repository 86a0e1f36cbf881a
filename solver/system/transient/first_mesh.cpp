#include "solver/system/transient/first_mesh.h"

#include <fmt/format.h>

#include "core/intervals.h"
#include "solver/system/adaptivity/remesh.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/steady/start.h"

namespace primitiva::internal::typed {
namespace {

constexpr int max_first_rounds = 40;

/// A tolerance that is a share of an infinite size would allow any result.
void check_bounded(const System& system, const CellLayout& layout,
                   const std::vector<double>& nodes) {
  constexpr double narrow_share = 1e-12;
  constexpr double near_share = 1e-9;
  constexpr double ratio = 3;
  Profile initial(layout, nodes);
  assign_starts(system, initial);
  const double width = initial.range().width();
  for (unsigned j = 0; j < system.n_functions; ++j) {
    const auto size_at = [&](double x) { return std::abs(initial.at(j, 0, x)); };
    const double x = std::ranges::max(nodes, {}, size_at);
    const Interval cell = initial.cell(initial.cell_at(x));
    const auto falls_by = [&](double other) {
      return !initial.range().contains(other) || size_at(x) > ratio * size_at(other);
    };
    if (cell.width() < narrow_share * std::max(width, std::abs(x)) &&
        falls_by(x - near_share * width) && falls_by(x + near_share * width))
      throw Error(fmt::format(
          "the initial value of {} is unbounded near x = {:.6g}, and the tolerance is a "
          "share of its size; cap it with min(...)",
          system.unknowns[j].name, x));
  }
}

}  // namespace

std::vector<double> fixed_nodes(const System& system, const Sources& sources, const Plan& plan) {
  if (plan.is_mesh_given) return as_mesh(plan.range, plan.breaks, system.jump_positions());
  std::vector<double> breaks = plan.breaks;
  for (const Sources::Rest& rest : sources.rests()) {
    Algebra algebra(rest.formula);
    for (const Algebra::Id id :
         algebra.outermost(static_cast<Algebra::Id>(rest.formula.size() - 1),
                           [&](Algebra::Id own) { return !algebra.uses(own, Uses::t); }))
      if (algebra.uses(id, Uses::x))
        std::ranges::copy(landmarks_of(algebra.finish(id), plan.range, "the source"),
                          std::back_inserter(breaks));
  }
  sources.check_beyond(system, plan.range);
  return required_nodes_of(system, sources, plan.range, std::move(breaks));
}

Profile first_profile(const CollocationScheme& scheme, const Plan& plan,
                      const std::vector<double>& kept) {
  const System& system = scheme.system;
  std::vector<double> points = plain_nodes(system.domain, plan.range);
  for (const Unknown& unknown : system.unknowns)
    if (unknown.start && !plan.is_mesh_given)
      std::ranges::copy(landmarks_of(*unknown.start, plan.range, "the initial value"),
                        std::back_inserter(points));
  std::vector<double> nodes =
      as_mesh(plan.range, plan.is_mesh_given ? std::vector<double>() : points, kept);
  for (int round = 1;; ++round) {
    Profile initial(scheme.layout, nodes);
    assign_starts(system, initial);
    if (plan.is_mesh_given) return initial;
    const ErrorScales scales{
        sizes_of(scheme, nodes, initial.values), std::vector<double>(system.unknowns.size()), {}};
    std::vector<CellError> errors = cell_errors_of(system, initial, scales, plan.tolerance);
    for (std::size_t i = 0; i < errors.size(); ++i)
      if (initial.cell(i).width() < 2 * plan.least_width) errors[i] = {};
    nodes = refined(initial, errors, 0.5);
    if (nodes.size() == initial.nodes.size() || nodes.size() > max_cells_in_time ||
        round == max_first_rounds) {
      check_bounded(system, scheme.layout, initial.nodes);
      return initial;
    }
  }
}

}  // namespace primitiva::internal::typed
