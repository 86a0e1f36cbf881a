#include "solver/system/steady/widening.h"

#include "core/intervals.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/steady/marching.h"

namespace primitiva::internal::typed {
namespace {

/// An infinite end is cut further out by this factor, and from then on by `later_widening`.
constexpr double first_widening = 4;
constexpr double later_widening = 16;
constexpr int max_widenings = 24;
/// A step that fails is halved, down to this factor.
constexpr double least_widening = 1.15;
/// It fails if it is not roughly resolved on this many cells beyond twice those that it started on.
constexpr std::size_t spare_cells = 100;
/// The cut may take this share of the tolerance. One term's quick fall can hide another's slow one,
/// so that must hold `n_confirmations` times in a row, or until changes are under `unseen_share`.
constexpr double cut_share = 0.25;
constexpr int n_confirmations = 4;
constexpr double unseen_share = 1e-3;
/// Changes under this share of the unknowns are round-off.
constexpr double round_off_share = 1e-13;
/// Two in a row are the mesh's if they add up to less than this share of their sizes' sum.
constexpr double adding_share = 0.8;
/// Growth follows a power law once the power changes by less than this.
constexpr double settled_power = 1e-6;

/// The sum of the powers of x that the slopes of the growing unknowns follow.
double power_of_growth(const System& system, const Found& found) {
  const Interval outer = found.profile.range();
  const Interval inner = widened(system.domain, outer, 1 / std::numbers::e);
  double sum = 0;
  for (unsigned j = 0; j < system.n_functions; ++j)
    for (const auto end : {&Interval::lo, &Interval::hi}) {
      const auto at = [&](unsigned order, Interval range) {
        return std::abs(found.profile.at(j, order, range.*end));
      };
      if (found.settled.error_scales.grows[j] &&
          at(0, outer) > found.settled.error_scales.sizes[j] &&
          std::isnormal(at(1, outer) / at(1, inner)))
        sum += std::log(at(1, outer) / at(1, inner));
    }
  return sum;
}

bool step_to(SolveContext& context, Found& found, Interval range, double mesh_tolerance) {
  const Interval old = found.profile.range();
  const std::vector<double> old_required_nodes = context.required_nodes;
  context.cover(range);
  std::vector<double> points = plain_nodes(context.system.domain, range);
  std::erase_if(points, [&](double x) { return old.contains(x); });
  points.insert(points.end(), found.profile.nodes.begin(), found.profile.nodes.end());
  Profile profile =
      moved(found.profile, context.scheme.layout,
            context.mesh_with(as_mesh(range, std::move(points))), found.settled.error_scales.grows);
  const RefinementGoal aim{
      .tolerance = mesh_tolerance,
      .max_rough_cells = spare_cells + 2 * (profile.n_cells() + context.required_nodes.size()),
      .may_coarsen = true};
  Settled settled = settle(context, profile, aim);
  if (auto marched = settled ? std::nullopt : march(context, mesh_tolerance)) {
    profile = std::move(*marched);
    settled = settle(context, profile, aim);
  }
  if (!settled) {
    context.required_nodes = old_required_nodes;
    return false;
  }
  found.profile = std::move(profile);
  found.settled = std::move(settled);
  return true;
}

}  // namespace

bool extend(SolveContext& context, Found& found, Interval range, double mesh_tolerance) {
  for (double factor = infinity; found.profile.range() != range;) {
    const Interval old = found.profile.range();
    const double left = range.width() / old.width();
    const Interval own = widened(context.system.domain, old, std::min(factor, left));
    const Interval next = factor < 0.99 * left
                              ? Interval{std::max(own.lo, range.lo), std::min(own.hi, range.hi)}
                              : range;
    if (step_to(context, found, next, mesh_tolerance)) continue;
    factor = std::sqrt(std::min(factor, left));
    if (factor < least_widening || context.effort.operations > SolveContext::max_operations)
      return false;
  }
  return true;
}

double widen(SolveContext& context, Found& found, double tolerance, double mesh_tolerance) {
  const System& system = context.system;
  double change = infinity;
  double power = infinity;
  double left = infinity;
  int n_near = 0;
  Profile old = found.profile;
  for (int n = 0; n < max_widenings; ++n) {
    const Profile older = std::exchange(old, found.profile);
    const double factor = n < 3 ? first_widening : later_widening;
    const bool has_arrived =
        extend(context, found, widened(system.domain, old.range(), factor), mesh_tolerance);
    const ErrorScales& error_scales = found.settled.error_scales;
    const double before = std::exchange(
        change, error_scales.worst_of(system, distance(old, found.profile, error_scales)).share);
    if (!has_arrived) return std::min(2 * std::max(before, change), 1.0);
    // What is left if the changes go on falling as they have.
    left = change * std::max(1.0, change < before ? change / (before - change) : infinity);
    n_near = n > 0 && left <= cut_share * tolerance ? n_near + 1 : 0;
    // A slow rise to a limit looks like growth at first.
    const double old_power = std::exchange(power, power_of_growth(system, found));
    if (!(std::abs(power - old_power) <= std::max(settled_power, 10 * mesh_tolerance))) continue;
    if (change <= round_off_share) return change;
    if (n_near >= n_confirmations || (n_near > 0 && change <= unseen_share * tolerance))
      return left;
    if (std::max(change, before) <= cut_share * tolerance &&
        error_scales.worst_of(system, distance(older, found.profile, error_scales)).share <
            adding_share * (change + before))
      return std::max(change, before);
  }
  return std::min(left, 1.0);
}

}  // namespace primitiva::internal::typed
