#include "solver/nonlinear/steady/refiner.h"

#include "integrators/core/intervals.h"
#include "solver/nonlinear/meshes/anchors.h"
#include "solver/nonlinear/meshes/spectrum.h"
#include "solver/nonlinear/meshes/watch.h"
#include "solver/nonlinear/steady/spurious.h"

namespace primitiva::internal::typed {
namespace {

/// Enough to grade down to the narrowest cell.
constexpr int max_rounds = 80;
/// Of the Jacobian on the mesh that checks a solution, which is about four times larger.
constexpr std::size_t max_entries = 20'000'000;
/// Newton's method goes on to this share of the tolerance.
constexpr double newton_share = 1e-2;
/// A solution with a larger error than this is not even roughly resolved. Its worst cells then
/// spoil the others, so only those within the second share of the worst are cut.
constexpr double rough_error = 1e-3;
constexpr double spoiling_share = 1e-2;
/// While others are cut, so is a cell with this much excess, which would otherwise be next.
constexpr double near_excess = 0.5;
/// What a cell counts as that hides something.
constexpr double hiding_excess = 1e4;

void mark_hiding_cells(const Workshop& shop, const Profile& profile, const Aim& aim,
                       std::vector<Fit>& fits) {
  const std::vector<bool> is_hiding =
      watch(shop.system, profile, nullptr, 0, aim.tolerance).is_hiding;
  for (std::size_t i = 0; i < fits.size(); ++i)
    if ((!is_hiding.empty() && is_hiding[i]) ||
        (aim.easing.stiffness == 1 && hides_growth(shop.system, profile, i)))
      fits[i] = {.excess = std::max(fits[i].excess, hiding_excess)};
}

/// A layer that a cell cannot see shows up everywhere but in that cell, so the ends are always
/// looked at.
std::vector<double> with_layers(const Workshop& shop, const Profile& profile, const Aim& aim,
                                std::span<const Fit> fits, double threshold,
                                const std::vector<double>& nodes) {
  std::vector<double> points;
  for (std::size_t i = 0; i < fits.size(); ++i)
    for (const bool is_right : {false, true}) {
      const std::size_t node = i + (is_right ? 1 : 0);
      if (node == 0 || node == fits.size() ||
          (fits[i].excess > threshold &&
           std::ranges::binary_search(shop.anchors, profile.nodes[node])))
        grade_into_layer(shop.system, profile, i, is_right, aim.easing.stiffness, points);
    }
  return as_mesh(profile.range(), std::move(points), nodes);
}

}  // namespace

void Workshop::cover(Interval range) { anchors = anchors_of(system, sources, range, breaks); }

std::vector<double> Workshop::mesh_with(const std::vector<double>& points) const {
  constexpr double crowding = 0.2;
  std::vector<double> clear;
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    const auto near =
        std::ranges::lower_bound(anchors, std::lerp(points[i], points[i - 1], crowding));
    if (near == anchors.end() || *near > std::lerp(points[i], points[i + 1], crowding))
      clear.push_back(points[i]);
  }
  return as_mesh({anchors.front(), anchors.back()}, std::move(clear), anchors);
}

std::size_t Workshop::max_cells() const {
  const std::size_t width = scheme.layout.stride + scheme.layout.n_states;
  return std::max(max_entries / (width * width), 2 * anchors.size());
}

Settled settle(Workshop& shop, Profile& profile, const Aim& aim) {
  Settled result;
  for (int round = 0;; ++round) {
    if (shop.progress) shop.progress("solving", shop.effort.operations / Workshop::max_operations);
    Discretisation discrete(shop.scheme, shop.sources, profile.nodes, aim.easing);
    result = {newton(discrete, profile.values, newton_share * aim.tolerance, shop.effort)};
    if (!result && result.verdict != Verdict::stalled) return result;
    result.gauge = Gauge::of(profile, discrete, shop.core);
    if (result.gauge.is_lost(shop.system)) return {Verdict::singular};

    std::vector<Fit>& fits = result.fits =
        fits_of(shop.system, profile, result.gauge, aim.tolerance);
    const auto worst_fit = [&] { return std::ranges::max_element(fits, {}, &Fit::excess); };
    const double worst = worst_fit()->excess;
    const bool is_rough = worst > 1 && worst * aim.tolerance > rough_error;
    result.is_roughly_right = result && !is_rough;
    if (result.is_roughly_right &&
        (change_of_root(shop.system, profile, shop.anchors) || crossed_pole(shop.system, profile)))
      return {Verdict::spurious};
    if (worst <= 1 || !result) mark_hiding_cells(shop, profile, aim, fits);
    result.worst_place = centre(profile.cell(static_cast<std::size_t>(worst_fit() - fits.begin())));
    if (worst_fit()->excess <= 1) return result;

    const double threshold = is_rough ? std::max(spoiling_share * worst, 1.0) : near_excess;
    std::vector<double> nodes = refined(profile, fits, threshold);
    if (worst > 1) nodes = with_layers(shop, profile, aim, fits, threshold, nodes);
    const bool is_stuck = nodes.size() == profile.nodes.size() || round == max_rounds ||
                          profile.cell(profile.cell_at(result.worst_place)).width() <
                              least_width(result.worst_place, profile.range().width());
    if (is_stuck || shop.effort.operations > Workshop::max_operations ||
        nodes.size() > (is_rough || !result ? std::min(aim.max_rough_cells, shop.max_cells())
                                            : shop.max_cells())) {
      if (result) result.verdict = is_stuck ? Verdict::too_rough : Verdict::too_fine;
      return result;
    }
    if (aim.may_coarsen && round == 0) coarsen(profile, fits, shop.anchors, nodes);
    profile = moved(profile, profile.layout, std::move(nodes));
  }
}

}  // namespace primitiva::internal::typed
