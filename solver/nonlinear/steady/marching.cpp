#include "solver/nonlinear/steady/marching.h"

#include "integrators/core/intervals.h"
#include "solver/nonlinear/meshes/anchors.h"
#include "solver/nonlinear/steady/start.h"

namespace primitiva::internal::typed {
namespace {

/// The first stretch's share of the range, and the shortest one's of the way so far.
constexpr double first_share = 1.0 / 8;
constexpr double least_share = 1e-13;
constexpr double shrinking = 0.25;
/// A stretch grows while it takes no more cells than this, and is given up at the second many.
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

}  // namespace

Marched march(Workshop& shop, double tolerance) {
  const Interval range{shop.anchors.front(), shop.anchors.back()};
  const bool is_forward = shop.system.right.empty();
  const double start = is_forward ? range.lo : range.hi;
  const double end = is_forward ? range.hi : range.lo;
  double length = first_share * range.width();
  double reached = start;
  std::size_t n_cells = 0;
  std::vector<Profile> parts;
  Aim aim{.tolerance = tolerance, .max_rough_cells = many_cells};
  while (reached != end) {
    if (length < std::max(least_share * std::abs(reached - start),
                          least_width(reached, range.width())) ||
        n_cells > shop.max_cells() || shop.effort.operations > Workshop::max_operations)
      return {std::nullopt, reached};
    double next =
        std::abs(end - reached) < 1.5 * length ? end : reached + std::copysign(length, end - start);
    // A stretch ends on an anchor, or clear of it.
    if (const auto near = std::ranges::lower_bound(shop.anchors, next - 0.1 * length);
        next != end && near != shop.anchors.end() && *near < next + 0.1 * length)
      next = *near;
    std::vector<double> nodes = as_mesh(between(reached, next), {}, shop.anchors);
    Profile part = parts.empty() ? first_guess(shop.scheme, std::move(nodes), {})
                                 : moved(parts.back(), shop.scheme.layout, std::move(nodes));
    if (!settle(shop, part, aim)) {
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
  return {joined(parts), end};
}

}  // namespace primitiva::internal::typed
