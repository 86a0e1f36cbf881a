#include "solver/system/steady/marching.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/intervals.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/steady/start.h"

namespace primitiva::internal::typed {
namespace {

/// The first stretch's share of the range, and the shortest one's of the way so far.
constexpr double first_share = 1.0 / 8;
constexpr double least_share = 1e-13;
constexpr double shrinking = 0.25;
/// A stretch grows while it takes no more than `few_cells`, and is given up at `many_cells`.
constexpr std::size_t few_cells = 6;
constexpr std::size_t many_cells = 200;

Profile joined(const std::vector<Profile>& parts) {
  Profile whole = parts.front();
  for (const Profile& part : std::span(parts).subspan(1)) {
    whole.nodes.insert(whole.nodes.end(), part.nodes.begin() + 1, part.nodes.end());
    whole.values.resize(whole.values.size() - whole.layout.n_states);
    whole.values.insert(whole.values.end(), part.values.begin(), part.values.end());
  }
  return whole;
}

/// The last stretch, continued. An equation with several roots for a highest derivative keeps its.
Profile continued(const System& system, const Profile& last, std::vector<double> nodes) {
  Profile part = moved(last, last.layout, std::move(nodes));
  for (const Row& row : system.rows) {
    const CellLayout::Slot& slot = part.layout.slots[row.partner];
    for (std::size_t i = 0; row.is_implicit && i < part.n_cells(); ++i)
      part.values[i * part.layout.stride + slot.first_term] =
          last.at(row.partner, slot.order, centre(part.range()));
  }
  return part;
}

std::optional<Profile> march_from(Seed seed, SolveContext& context, double tolerance) {
  const Interval range{context.required_nodes.front(), context.required_nodes.back()};
  const bool is_forward = context.system.right.empty();
  const double start = is_forward ? range.lo : range.hi;
  const double end = is_forward ? range.hi : range.lo;
  double length = first_share * range.width();
  double reached = start;
  std::size_t n_cells = 0;
  std::vector<Profile> parts;
  RefinementGoal aim{.tolerance = tolerance, .max_rough_cells = many_cells};
  while (reached != end) {
    const bool is_spent =
        n_cells > context.max_cells() || context.effort.operations > SolveContext::max_operations;
    if (is_spent || length < std::max(least_share * std::abs(reached - start),
                                      least_width(reached, range.width()))) {
      if (parts.empty()) return std::nullopt;
      throw Error(fmt::format(
          "no solution was found beyond x = {:.9g}: {}", reached,
          is_spent ? "the limit on the work is reached; try a shorter domain"
                   : "it blows up there, or the equations or their loads stop being defined"));
    }
    double next =
        std::abs(end - reached) < 1.5 * length ? end : reached + std::copysign(length, end - start);
    // A stretch ends on a required node, or clear of it.
    if (const auto near = std::ranges::lower_bound(context.required_nodes, next - 0.1 * length);
        next != end && near != context.required_nodes.end() && *near < next + 0.1 * length)
      next = *near;
    std::vector<double> nodes = as_mesh(between(reached, next), {}, context.required_nodes);
    Profile part = parts.empty() ? first_guess(context.scheme, std::move(nodes), seed)
                                 : continued(context.system, parts.back(), std::move(nodes));
    if (!settle(context, part, aim)) {
      length *= shrinking;
      continue;
    }
    const double* states =
        part.values.data() + (is_forward ? part.n_cells() * part.layout.stride : 0);
    aim.easing.pinned.assign(states, states + part.layout.n_states);
    length *= part.n_cells() <= few_cells ? 2 : 1;
    n_cells += part.n_cells();
    reached = next;
    parts.push_back(std::move(part));
  }
  if (!is_forward) std::ranges::reverse(parts);
  return joined(parts);
}

}  // namespace

std::optional<Profile> march(SolveContext& context, double tolerance) {
  const System& system = context.system;
  if (system.left.empty() == system.right.empty()) return std::nullopt;
  const bool is_implicit = std::ranges::any_of(system.rows, &Row::is_implicit);
  for (const double ramp : {0, 1, -1})
    if (auto profile = ramp == 0 || is_implicit ? march_from({.ramp = ramp}, context, tolerance)
                                                : std::nullopt)
      return profile;
  return std::nullopt;
}

}  // namespace primitiva::internal::typed
