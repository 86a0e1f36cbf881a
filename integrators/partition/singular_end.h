#pragma once

#include "integrators/partition/approach.h"

namespace primitiva::internal {

/// Whether the range holds enough doubles to approach one of its ends level by level.
bool can_approach(Interval range);

/// Covers an end with pieces, level by level, and closes it with a cap. `context` has the sums of
/// what lies outside it. Throws if the integral diverges there.
Patch resolve_end(Refiner& refiner, End end, const Patch& context);

/// The same for an end towards which f oscillates for ever.
Patch resolve_oscillation(Refiner& refiner, const Ladder& ladder, Approach& approach);

[[noreturn]] void refuse_divergence(const Source& source, End end, const char* how);

}  // namespace primitiva::internal
