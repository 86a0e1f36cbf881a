#pragma once

#include "integrators/piecewise/ends/approach.h"

namespace primitiva::internal {

/// Covers an end with pieces, level by level, and closes it with a cap. `context` has the sums of
/// what lies outside it. Throws if the integral diverges there.
Tiling resolve_end(Refiner& refiner, End end, const Tiling& context);

/// The same for an end towards which f oscillates for ever.
Tiling resolve_oscillation(Refiner& refiner, const EndSamples& end_samples, Approach& approach);

[[noreturn]] void refuse_divergence(const Sampler& source, End end, const char* how);

}  // namespace primitiva::internal
