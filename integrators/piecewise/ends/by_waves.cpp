// Each wave is fitted only as far as it needs. So a peak or a slow beat that lies a million periods
// of another wave away costs a few pieces, and a part that diverges is seen however small it is.

#include "integrators/piecewise/ends/by_waves.h"

#include <primitiva/status.h>

#include "integrators/piecewise/ends/envelope.h"
#include "integrators/piecewise/ends/singular_end.h"

namespace primitiva::internal {
namespace {

/// No budget reaches a singular point beyond this level.
constexpr int reachable_levels = 20;

}  // namespace

std::optional<Tiling> sum_by_waves(Refiner& refiner, const EndSamples& end_samples,
                                   Approach& approach) {
  const Structure* structure = refiner.source().structure();
  if (structure == nullptr || refiner.options().goal == Goal::landmarks) return std::nullopt;
  const std::vector<Integrand> waves = structure->waves();
  if (waves.empty()) return std::nullopt;
  // The waves may have poles that cancel in f, as those of sinc² do.
  int regular = first_regular_level(*structure, end_samples, reachable_levels);
  for (const Integrand& wave : waves)
    if (wave.structure() != nullptr)
      regular =
          std::max(regular, first_regular_level(*wave.structure(), end_samples, reachable_levels));
  if (regular == reachable_levels) return std::nullopt;
  const int start = std::max(regular, first_swinging_level(*structure, end_samples));
  while (approach.level() < start && !refiner.out_of_budget())
    approach.advance(1, aim_share * refiner.options().tolerance, true);

  const End rest{end_samples.end().point, end_samples.position(approach.level())};
  PartitionOptions options = refiner.options();
  options.goal = Goal::total;
  options.tolerance /= static_cast<double>(waves.size());
  Tiling sums;
  std::vector<std::exception_ptr> refusals;
  for (const Integrand& wave : waves) {
    options.max_pieces = refiner.pieces_left();
    Sampler source(wave, options.name);
    Refiner own = refiner.for_source(source, options);
    try {
      const Tiling part = resolve_end(own, rest, approach.sums());
      sums.integral += part.integral;
      sums.magnitude += part.magnitude;
      sums.error += part.error;
      sums.conditional |= part.conditional;
    } catch (const Error&) {
      refusals.push_back(std::current_exception());
    }
    refiner.charge(own);
  }
  if (!std::isfinite(sums.error) || refusals.size() > 1) return std::nullopt;
  if (!refusals.empty()) std::rethrow_exception(refusals.front());
  return sums;
}

}  // namespace primitiva::internal
