#pragma once

#include <primitiva/fit.h>
#include "integrators/piecewise/data/curve.h"

namespace primitiva::internal {

/// `fit` on samples that have been smoothed already.
Fit fit_curve(const Curve& curve, const FitOptions& options);

}  // namespace primitiva::internal
