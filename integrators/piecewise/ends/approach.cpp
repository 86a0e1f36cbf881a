// Promises that a rest is called negligible only if the end's samples, closer ones in the next
// shells and, for a formula, a search through every deeper shell all find it so.

#include "integrators/piecewise/ends/approach.h"

#include "core/intervals.h"
#include "integrators/piecewise/pieces/missed_features.h"

namespace primitiva::internal {
namespace {

/// Of the allowed error: what the uncovered rest may hold, and what each shell may add.
constexpr double rest_share = 1.0 / 16;
constexpr double shell_share = 1.0 / 4096;
/// Shells right after the last piece are sampled closely, since f may be falling steeply there.
constexpr int sampled_shells = 4;
constexpr std::size_t samples_per_shell = 16;
/// The formula's bounds clear this many shells at a time.
constexpr int shells_per_survey = 8;
/// Samples of |f| in a shell may show only half of its mass.
constexpr double mass_margin = 2;
/// In units of what the rest may hold: what a search in it is allowed, so that a quarter is a find,
/// and what the searches' small finds may raise it to.
constexpr double search_allowance = 8;
constexpr double searched_limit = 2;

double sampled_mass(Sampler& source, Interval shell, bool precise) {
  std::array<double, samples_per_shell> x{};
  std::array<double, samples_per_shell> f{};
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = from_local(shell, chebyshev_point(i, x.size()));
  source.sample_with_retry(x, f, Sampler::Retry::all, precise);
  double sum = 0;
  for (const double value : f) sum += std::isfinite(value) ? std::abs(value) : 0;
  return mass_margin * sum / samples_per_shell * shell.width();
}

}  // namespace

Approach::Approach(Refiner& refiner, const EndSamples& end_samples, const Tiling& context)
    : refiner_(refiner),
      end_samples_(end_samples),
      outer_integral_(context.integral),
      outer_magnitude_(context.magnitude) {
  const Interval lead = between(end_samples.end().start, end_samples.position(0));
  if (lead.width() > 0)
    tiling_ = refiner.cover(
        {lead.lo, lead.hi},
        {.relative = aim_share * refiner.options().tolerance, .absolute = shell_share * allowed()});
}

double Approach::allowed() const {
  return refiner_.options().tolerance * (outer_magnitude_ + tiling_.magnitude);
}

Interval Approach::rest() const {
  return between(end_samples_.position(level_), end_samples_.end().point);
}

Tiling Approach::advance(double levels, double relative, bool lenient) {
  const Interval range =
      between(end_samples_.position(level_), end_samples_.position(level_ + levels));
  const double absolute = lenient ? shell_share * allowed() * levels : 0;
  Tiling shell = refiner_.cover({range.lo, range.hi}, {relative, absolute, precise_});
  // Cancellation only gets worse towards a singular point.
  precise_ = shell.precise && !end_samples_.is_tail();
  level_ += levels;
  tiling_.add(shell);
  return shell;
}

std::optional<double> Approach::negligible_rest() {
  const double limit = rest_share * allowed();
  double mass = end_samples_.remaining(level_);
  if (level_ < level_to_reach_ || mass > limit) return std::nullopt;

  Sampler& source = refiner_.source();
  const auto level = static_cast<int>(level_);
  const int last = end_samples_.trusted_level();
  for (int k = level; k < std::min(level + sampled_shells, last); ++k)
    mass += sampled_mass(source, end_samples_.shell(k), precise_);
  if (mass > limit) return std::nullopt;
  if (source.structure() == nullptr) return mass;

  for (int first = level; first <= last; first += shells_per_survey) {
    const int end = std::min(first + shells_per_survey, last + 1);
    const Interval group = between(end_samples_.position(first), end_samples_.position(end));
    const double bound = largest_abs(source.structure()->survey(group).bounds) * group.width();
    if (bound <= shell_share * limit) continue;
    for (int k = first; k < end; ++k) {
      const Finding finding =
          search_by_bounds(source, {.range = end_samples_.shell(k)}, search_allowance * limit);
      mass += finding.error;
      if (finding.found || mass > searched_limit * limit) {
        level_to_reach_ = k + 1;
        return std::nullopt;
      }
    }
  }
  return mass;
}

Tiling Approach::finish(const FittedPiece& last) {
  tiling_.add(last);
  return std::move(tiling_);
}

Tiling Approach::finish(double mass, double exponent, double error) {
  const End end = end_samples_.end();
  tiling_.add(Cap{rest(), end.point < end.start, mass, exponent, error});
  return std::move(tiling_);
}

}  // namespace primitiva::internal
