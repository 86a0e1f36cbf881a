// Promises pieces and a cap that tile an end. The cap's error covers all the mass that samples
// show beyond the pieces, unless one power law holds there and the extrapolation has converged.
//
// 1. Refuse an end at which the samples show divergence, and hand over one that oscillates.
// 2. Fit shell after shell, until the rest is negligible, one piece covers it, or doubles run out.
// 3. In the last case, extrapolate the masses of the shells.

#include "integrators/piecewise/ends/singular_end.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "integrators/piecewise/ends/extrapolation.h"
#include "integrators/piecewise/ends/poles.h"

namespace primitiva::internal {
namespace {

/// Extrapolation amplifies the errors of the shells, so those are then fitted to round-off.
constexpr double extrapolation_accuracy = 2e-14;
constexpr std::size_t min_shells_to_extrapolate = 8;
constexpr std::size_t max_pieces_in_shell = 100;
/// Where f need not be integrable, meshes are graded this far and refined from there.
constexpr int landmark_levels = 10;
/// A last piece, which reaches the end itself, may have this share of the error allowed.
constexpr double last_piece_share = 1.0 / 32;
/// Extrapolation will be needed if this share of the tolerance lies beyond the last shell.
constexpr double unreachable_share = 1e-3;
/// An oscillation has more pieces in each shell, by this factor at least, and must still matter
/// this many levels further on.
constexpr double oscillation_growth = 1.5;
constexpr int levels_ahead = 8;
/// A shell is noisy if it misses the tolerance and uses up this share of the error allowed.
constexpr double noisy_share = 1.0 / 256;
/// The samples may show only half of the rest's mass.
constexpr double rest_margin = 2;
/// The drift of a cap's exponent is taken from this many levels before it.
constexpr std::size_t levels_back = 6;

/// The exponent of the power law in which `mass` lies beyond a shell of `shell_mass`.
double exponent_of(double shell_mass, double mass) {
  const double exponent = std::log2(1 + shell_mass / mass);
  return std::isfinite(exponent) && exponent > 0 ? exponent : 1;
}

/// The rest is too small to matter, but continuing the last two shells still gains digits.
Tiling close_negligible(Approach& approach, const std::vector<double>& masses, double bound) {
  const double ratio = masses.size() < 2 ? 0 : masses.back() / masses[masses.size() - 2];
  const double mass = ratio > 0 && ratio < 1 ? masses.back() * ratio / (1 - ratio) : 0;
  if (mass == 0 || std::abs(mass) > bound) return approach.finish(0, 1, bound);
  return approach.finish(mass, exponent_of(masses.back(), mass), bound);
}

/// How far one power law may be from the integral inside the cap, from the drift of the exponent
/// before it. The drift that moving the end by two doubles would cause does not count.
double error_inside_cap(const EndSamples& end_samples, const std::vector<double>& masses,
                        double mass) {
  double beyond = mass;
  double exponent = 0;
  double drift = 0;
  for (std::size_t back = 1; back <= std::min(levels_back, masses.size()); ++back) {
    const double next = exponent_of(masses[masses.size() - back], beyond);
    drift = std::abs(next - exponent);
    exponent = next;
    beyond += masses[masses.size() - back];
  }
  if (!end_samples.is_tail()) {
    const double point = end_samples.end().point;
    const double x = end_samples.position(static_cast<double>(masses.size()) + 2 - levels_back);
    drift = std::max(drift - 2 * exponent * ulp(point) / std::abs(x - point), 0.0);
  }
  return std::abs(mass) * std::min(drift / (exponent * exponent), 1.0);
}

Tiling close_by_extrapolation(const Refiner& refiner, const EndSamples& end_samples,
                              Approach& approach, const std::vector<double>& masses) {
  const double bound = rest_margin * end_samples.remaining(approach.level());
  Remainder rest = extrapolate(masses);
  if (std::isinf(rest.error)) return approach.finish(0, 1, bound);
  if (refiner.options().goal == Goal::antiderivative)
    rest.error += error_inside_cap(end_samples, masses, rest.value);
  if (!end_samples.is_steady_from(static_cast<int>(masses.size())) || refiner.out_of_budget())
    rest.error = bound + std::abs(rest.value);
  return approach.finish(rest.value, exponent_of(masses.back(), rest.value), rest.error);
}

/// Then the steady part need not be followed through every period.
bool can_sum_by_waves(const Refiner& refiner) {
  const Structure* structure = refiner.source().structure();
  return refiner.options().goal == Goal::total && structure != nullptr &&
         !structure->waves().empty();
}

Tiling resolve_power_law(Refiner& refiner, const EndSamples& end_samples, Approach& approach) {
  const double tolerance = refiner.options().tolerance;
  const bool may_be_regular = !end_samples.is_tail() && end_samples.is_bounded();
  const int last = end_samples.last_useful_level();
  std::vector<double> masses;
  std::size_t n_pieces = 0;
  bool precise = false;
  while (approach.level() < last && !refiner.out_of_budget()) {
    if (const auto bound = approach.negligible_rest())
      return close_negligible(approach, masses, *bound);
    if (may_be_regular && !masses.empty())
      if (const auto piece =
              refiner.try_whole(approach.rest(), last_piece_share * approach.allowed(), precise))
        return approach.finish(*piece);

    const bool will_extrapolate =
        !may_be_regular &&
        end_samples.remaining(last) > unreachable_share * tolerance * end_samples.remaining(0);
    const Tiling shell = approach.advance(
        1, will_extrapolate ? extrapolation_accuracy : aim_share * tolerance, !will_extrapolate);
    masses.push_back(shell.integral);
    // An oscillation that rides on a power law is too weak for the samples to show.
    const std::size_t n_before = std::exchange(n_pieces, shell.pieces.size());
    if (n_before > max_pieces_in_shell &&
        static_cast<double>(n_pieces) > oscillation_growth * static_cast<double>(n_before) &&
        end_samples.remaining(approach.level() + levels_ahead) > approach.allowed() &&
        (end_samples.is_steady_from(static_cast<int>(masses.size()) + levels_ahead) ||
         can_sum_by_waves(refiner)))
      return resolve_oscillation(refiner, end_samples, approach);
    precise = shell.precise;
    // The samples' own noise grows towards the end; deeper shells would only add to the error.
    const bool noisy =
        shell.error > noisy_share * approach.allowed() && shell.error > tolerance * shell.magnitude;
    if (noisy && (precise || refiner.source().structure() == nullptr) &&
        masses.size() >= min_shells_to_extrapolate &&
        end_samples.is_steady_from(static_cast<int>(masses.size())))
      break;
  }
  return close_by_extrapolation(refiner, end_samples, approach, masses);
}

}  // namespace

void refuse_divergence(const Sampler& source, End end, const char* how) {
  throw NoIntegral(fmt::format("the integral of {} diverges {} x = {:.15g}{}", source.name(),
                               std::isinf(end.point) ? "towards" : "at", end.point, how));
}

Tiling resolve_end(Refiner& refiner, End end, const Tiling& context) {
  const EndSamples end_samples(refiner.source(), end);
  const bool needs_integral = refiner.options().goal != Goal::landmarks;
  if (needs_integral && end_samples.diverges() &&
      verdict_on(refiner.source(), end) != Verdict::converges)
    refuse_divergence(refiner.source(), end, "");

  Approach approach(refiner, end_samples, context);
  if (!needs_integral && !end_samples.is_bounded()) {
    while (approach.level() < std::min(landmark_levels, end_samples.last_level()))
      approach.advance(1, refiner.options().tolerance, true);
    return approach.finish(0, 1, 0);
  }
  return end_samples.is_erratic() ? resolve_oscillation(refiner, end_samples, approach)
                                  : resolve_power_law(refiner, end_samples, approach);
}

}  // namespace primitiva::internal
