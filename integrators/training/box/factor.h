#pragma once

#include "integrators/models/box/box_weights.h"

namespace primitiva::internal {

/// One factor of a product whose tolerance is given, as a model of one axis. Its `shortfall` is
/// that of its own, closer fit.
BoxWeights fit_factor(const Integrand& f, Interval range, double tolerance,
                      std::size_t& evaluations);

}  // namespace primitiva::internal
