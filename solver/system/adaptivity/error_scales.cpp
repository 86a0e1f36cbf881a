#include "solver/system/adaptivity/error_scales.h"

#include "core/intervals.h"
#include "solver/system/adaptivity/required_nodes.h"

namespace primitiva::internal::typed {
namespace {

/// An unknown grows if it is this many times larger at the cut than a quarter of the way there.
constexpr double growth = 1.3;
/// Round-off of a larger share of an unknown has swamped it.
constexpr double lost_share = 1e-2;
/// Beside the largest unknown, round-off stays under this share.
constexpr double nothing_share = 1e-10;
/// Between the places at which a difference is taken, it may be this many times larger.
constexpr double between_places = 1.25;

}  // namespace

ErrorScales ErrorScales::of(const Profile& profile, const Discretisation& discrete, Interval core) {
  return of(profile, discrete.scheme(), round_off_of(discrete), core);
}

ErrorScales ErrorScales::of(const Profile& profile, const CollocationScheme& scheme,
                            std::vector<double> noise, Interval core) {
  ErrorScales error_scales{sizes_of(scheme, profile.nodes, profile.values), std::move(noise),
                           std::vector<bool>(scheme.probes.size()), &scheme.system};
  const Interval domain = scheme.system.domain;
  if (std::isfinite(domain.width())) return error_scales;

  const std::size_t first = profile.cell_at(core.lo);
  const std::vector<double> core_sizes = sizes_of(
      scheme, std::span(profile.nodes).subspan(first, profile.cell_at(core.hi) - first + 2),
      std::span(profile.values).subspan(first * scheme.layout.stride));
  const Interval range = profile.range();
  const Interval inner = widened(domain, range, 0.25);
  for (unsigned j = 0; j < error_scales.sizes.size(); ++j) {
    const auto grows_towards = [&](double cut, double before) {
      const double size = std::abs(profile.at(j, 0, cut));
      return size > 0.5 * error_scales.sizes[j] &&
             size > growth * std::abs(profile.at(j, 0, before));
    };
    if (!grows_towards(range.lo, inner.lo) && !grows_towards(range.hi, inner.hi)) continue;
    error_scales.grows[j] = true;
    error_scales.noise[j] *= core_sizes[j] / error_scales.sizes[j];
    error_scales.sizes[j] = core_sizes[j];
  }
  return error_scales;
}

bool ErrorScales::is_nothing(std::size_t unknown) const {
  if (equations != nullptr && equations->unknowns[unknown].is_given_a_value) return false;
  double largest = 0;
  // A flux that is nonlinear may be of any size, and says nothing about the others'.
  for (std::size_t j = 0; j < sizes.size(); ++j)
    if (equations == nullptr || equations->is_linear || equations->unknowns[j].is_named() ||
        j == unknown)
      largest = std::max(largest, sizes[j]);
  if (largest == 0) return noise[unknown] < std::sqrt(nothing_share);
  return sizes[unknown] <= std::max(4 * noise[unknown], epsilon * epsilon * largest) &&
         noise[unknown] <= nothing_share * largest;
}

bool ErrorScales::is_lost(const System& system) const {
  for (std::size_t j = 0; j < sizes.size(); ++j)
    if (system.unknowns[j].is_named() && !(noise[j] <= lost_share * sizes[j]) && !is_nothing(j))
      return true;
  return false;
}

ErrorScales::Worst ErrorScales::worst_of(const System& system,
                                         const std::vector<double>& errors) const {
  Worst worst;
  for (std::size_t j = 0; j < errors.size(); ++j) {
    const bool is_zero = errors[j] == 0 || (is_nothing(j) && errors[j] <= 100 * noise[j]);
    if (const double share = errors[j] / sizes[j]; system.unknowns[j].is_named() &&
                                                   !system.unknowns[j].is_hidden && !is_zero &&
                                                   !(share <= worst.share))
      worst = {std::isnan(share) ? infinity : share, j};
  }
  return worst;
}

std::vector<double> distance(const Profile& coarser, const Profile& finer,
                             const ErrorScales& error_scales) {
  constexpr std::array places{-1.0, -0.85, -0.6, -0.3, 0.0, 0.3, 0.6, 0.85, 1.0};
  const Interval range = coarser.range();
  std::vector<double> largest(error_scales.sizes.size());
  for (unsigned j = 0; j < largest.size(); ++j) {
    for (std::size_t i = 0; i < finer.n_cells(); ++i) {
      const Interval cell = finer.cell(i);
      if (error_scales.grows[j] && !range.contains(centre(cell))) continue;
      std::array<double, places.size()> x{};
      std::array<double, places.size()> local{};
      std::array<double, places.size()> values{};
      std::array<double, places.size()> compared{};
      for (std::size_t q = 0; q < places.size(); ++q) {
        x[q] = std::clamp(from_local(cell, places[q]), range.lo, range.hi);
        local[q] = to_local(cell, from_local(cell, places[q]));
      }
      finer.series(j, 0, i).evaluate(local, values.data());
      // The places in each cell of the coarser mesh go together.
      for (std::size_t first = 0, q = 0; first < places.size(); first = q) {
        std::size_t index = coarser.cell_at(x[first]);
        // At a node both are taken from the same side, as an unknown may jump there.
        if (first > 0 && index > 0 && x[first] == coarser.nodes[index]) --index;
        const Interval own = coarser.cell(index);
        for (; q < places.size() && (q == first || x[q] <= own.hi); ++q)
          local[q] = to_local(own, x[q]);
        coarser.series(j, 0, index)
            .evaluate(std::span(local).subspan(first, q - first), &compared[first]);
      }
      for (std::size_t q = 0; q < places.size(); ++q) {
        const double share =
            error_scales.grows[j] ? std::min(1.0, error_scales.sizes[j] / std::abs(values[q])) : 1;
        largest[j] =
            max_or_nan(largest[j], between_places * share * std::abs(values[q] - compared[q]));
      }
    }
  }
  return largest;
}

}  // namespace primitiva::internal::typed
