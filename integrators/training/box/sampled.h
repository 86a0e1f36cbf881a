#pragma once

#include "integrators/models/box/box_weights.h"

namespace primitiva::internal {

/// A model of any f, from its values on a grid. The box is finite. It adds to `evaluations`.
BoxWeights fit_sampled(const BoxIntegrand& f, const Box& box, const BoxFitOptions& options,
                       std::size_t& evaluations);

}  // namespace primitiva::internal
