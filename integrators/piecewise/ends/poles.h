#pragma once

#include <primitiva/interval.h>

#include "integrators/piecewise/pieces/refiner.h"

namespace primitiva::internal {

enum class Verdict { converges, diverges, unknown };

/// What a formula's leading power says of its integral at an end.
Verdict verdict_on(const Sampler& source, End end);

/// Throws if a formula has a pole or a tail that cannot be integrated, or a stretch on which it is
/// no number, however small a factor hides that.
void refuse_poles(const Sampler& source, Interval domain);

}  // namespace primitiva::internal
