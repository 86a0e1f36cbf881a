#pragma once

#include <primitiva/integrand.h>

#include "integrators/piecewise/expansion/expansion.h"
#include "integrators/piecewise/partition.h"

namespace primitiva::internal {

/// Fits a piece by its truncated Chebyshev series.
const PieceFitter& chebyshev_fitter();

Expansion expansion_of(const Tiling& tiling);

/// A piecewise Chebyshev fit of f, to `tolerance` of ∫|f| if that can be reached.
Expansion chebyshev_expansion(const Integrand& f, Interval domain, double tolerance);

/// Ascending points inside the domain between which f is smooth and has no narrow feature. Unlike
/// a source, f need not be integrable. Messages call it `name`.
std::vector<double> find_landmarks(const Integrand& f, Interval domain, const char* name);

}  // namespace primitiva::internal
