#pragma once

#include <primitiva/fit.h>
#include "integrators/piecewise/data/curve.h"

namespace primitiva::internal {

/// `fit` on samples that have been smoothed already.
Fit fit_curve(const Curve& curve, const FitOptions& options);
/// `fit` on samples, with a choice of curve.
Fit fit_samples(Samples samples, Interpolation interpolation, const FitOptions& options);
/// ∫ f from `limits.lo` to `limits.hi`, which may be in either order, with the estimate of that
/// window alone. Straight lines need no network, so they have no limit on their count.
Integral integrate_samples(Samples samples, Interpolation interpolation, Interval limits,
                           const FitOptions& options);

}  // namespace primitiva::internal
