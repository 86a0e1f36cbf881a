#pragma once

#include "integrators/piecewise/ends/approach.h"

namespace primitiva::internal {

/// The sums, without pieces, over what `approach` has left of an end, from each of f's waves on its
/// own. It first advances past singular points and the first period, where the waves may cancel.
/// Nothing if f has no such waves or they do not settle it. Throws if just one diverges.
std::optional<Tiling> sum_by_waves(Refiner& refiner, const EndSamples& end_samples,
                                   Approach& approach);

}  // namespace primitiva::internal
