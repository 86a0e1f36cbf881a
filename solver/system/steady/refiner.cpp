// Promises a mesh on which no cell's estimated error is above the tolerance, or else the reason why
// not. Each round solves by Newton's method, judges the cells by their Legendre terms, and cuts the
// worst.

#include "solver/system/steady/refiner.h"

#include "core/intervals.h"
#include "solver/system/adaptivity/growth_rates.h"
#include "solver/system/adaptivity/hidden_features.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/steady/spurious.h"

namespace primitiva::internal::typed {
namespace {

/// Enough to grade down to the narrowest cell.
constexpr int max_rounds = 80;
/// Of the Jacobian on the mesh that checks a solution, which is about four times larger.
constexpr std::size_t max_entries = 20'000'000;
/// Newton's method goes on to this share of the tolerance.
constexpr double newton_share = 1e-2;
/// A solution with a larger error than this is not even roughly resolved.
constexpr double rough_error = 1e-3;
/// Its worst cells then spoil the others, so only those within this share of the worst are cut.
constexpr double spoiling_share = 1e-2;
/// While others are cut, so is a cell with this much excess, which would otherwise be next.
constexpr double near_excess = 0.5;
/// What a cell counts as that hides something.
constexpr double hiding_excess = 1e4;

void mark_hiding_cells(const SolveContext& context, const Profile& profile,
                       const RefinementGoal& aim, std::vector<CellError>& cell_errors) {
  const std::vector<bool> is_hiding =
      find_hidden_features(context.system, profile, 0, aim.tolerance).is_hiding;
  for (std::size_t i = 0; i < cell_errors.size(); ++i)
    if ((!is_hiding.empty() && is_hiding[i]) ||
        (aim.easing.stiffness == 1 && hides_growth(context.system, profile, i)))
      cell_errors[i] = {.excess = std::max(cell_errors[i].excess, hiding_excess)};
}

/// A layer that a cell cannot see shows up everywhere but in that cell, so the ends are always
/// looked at.
std::vector<double> with_layers(const SolveContext& context, const Profile& profile,
                                const RefinementGoal& aim, std::span<const CellError> cell_errors,
                                double threshold, const std::vector<double>& nodes) {
  std::vector<double> points;
  for (std::size_t i = 0; i < cell_errors.size(); ++i)
    for (const bool is_right : {false, true}) {
      const std::size_t node = i + (is_right ? 1 : 0);
      if (node == 0 || node == cell_errors.size() ||
          (cell_errors[i].excess > threshold &&
           std::ranges::binary_search(context.required_nodes, profile.nodes[node])))
        grade_into_layer(context.system, profile, i, is_right, aim.easing.stiffness, points);
    }
  return as_mesh(profile.range(), std::move(points), nodes);
}

}  // namespace

void SolveContext::cover(Interval range) {
  required_nodes = required_nodes_of(system, sources, range, breaks);
}

std::vector<double> SolveContext::mesh_with(const std::vector<double>& points) const {
  constexpr double crowding = 0.2;
  std::vector<double> clear;
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    const auto near =
        std::ranges::lower_bound(required_nodes, std::lerp(points[i], points[i - 1], crowding));
    if (near == required_nodes.end() || *near > std::lerp(points[i], points[i + 1], crowding))
      clear.push_back(points[i]);
  }
  return as_mesh({required_nodes.front(), required_nodes.back()}, std::move(clear), required_nodes);
}

std::size_t SolveContext::max_cells() const {
  const std::size_t width = scheme.layout.stride + scheme.layout.n_states;
  return std::max(max_entries / (width * width), 2 * required_nodes.size());
}

Settled settle(SolveContext& context, Profile& profile, const RefinementGoal& aim) {
  Settled result;
  for (int round = 0;; ++round) {
    if (context.progress)
      context.progress("solving", context.effort.operations / SolveContext::max_operations);
    Discretisation discrete(context.scheme, context.sources, profile.nodes, aim.easing);
    result = {newton(discrete, profile.values, newton_share * aim.tolerance, context.effort)};
    if (!result && result.verdict != Verdict::stalled) return result;
    // Making the mesh's equations, and judging its cells, each take about as long as a step.
    for (int n = 0; n < 2; ++n) context.effort.count(discrete, true);
    result.error_scales = ErrorScales::of(profile, discrete, context.core);
    if (result.error_scales.is_lost(context.system)) return {Verdict::singular};

    std::vector<CellError>& cell_errors = result.cell_errors =
        cell_errors_of(context.system, profile, result.error_scales, aim.tolerance);
    const auto worst_cell = [&] {
      return std::ranges::max_element(cell_errors, {}, &CellError::excess);
    };
    const double worst = worst_cell()->excess;
    const bool is_rough = worst > 1 && worst * aim.tolerance > rough_error;
    result.is_roughly_right = result && !is_rough;
    if (result.is_roughly_right &&
        (change_of_root(context.system, profile, context.required_nodes) ||
         crossed_pole(context.system, profile)))
      return {Verdict::spurious};
    if (worst <= 1 || !result) mark_hiding_cells(context, profile, aim, cell_errors);
    result.worst_place =
        centre(profile.cell(static_cast<std::size_t>(worst_cell() - cell_errors.begin())));
    if (worst_cell()->excess <= 1) return result;

    const double threshold = is_rough ? std::max(spoiling_share * worst, 1.0) : near_excess;
    std::vector<double> nodes = refined(profile, cell_errors, threshold);
    if (worst > 1) nodes = with_layers(context, profile, aim, cell_errors, threshold, nodes);
    const bool is_stuck = nodes.size() == profile.nodes.size() || round == max_rounds ||
                          profile.cell(profile.cell_at(result.worst_place)).width() <
                              least_width(result.worst_place, profile.range().width());
    if (is_stuck || context.effort.operations > SolveContext::max_operations ||
        nodes.size() > (is_rough || !result ? std::min(aim.max_rough_cells, context.max_cells())
                                            : context.max_cells())) {
      if (result) result.verdict = is_stuck ? Verdict::too_rough : Verdict::too_fine;
      return result;
    }
    if (aim.may_coarsen && round == 0) coarsen(profile, cell_errors, context.required_nodes, nodes);
    profile = moved(profile, profile.layout, std::move(nodes));
  }
}

}  // namespace primitiva::internal::typed
