#pragma once

#include "integrators/piecewise/pieces/refiner.h"

namespace primitiva::internal {

/// Covers each range between the ascending `points` again where f is faint, this time to the
/// tolerance of the range's own ∫|f|. An equation can amplify such a range by many orders.
Tiling refit_faint_ranges(Refiner& refiner, const std::vector<double>& points,
                          const Tiling& tiling);

}  // namespace primitiva::internal
