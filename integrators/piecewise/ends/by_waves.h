#pragma once

#include "integrators/piecewise/ends/approach.h"

namespace primitiva::internal {

/// The sums, without pieces, over what `approach` has left of an end, from each of f's waves on its
/// own. It may first advance past singular points, at which the waves must cancel. Nothing if f has
/// no such waves or they do not settle it. Throws if just one diverges.
std::optional<Tiling> sum_by_waves(Refiner& refiner, const Ladder& ladder, Approach& approach);

}  // namespace primitiva::internal
