#pragma once

#include "core/stopwatch.h"
#include "integrators/piecewise/data/curve.h"
#include "integrators/piecewise/pieces/options.h"
#include "integrators/results/shortfall.h"
#include "integrators/training/deep/deep_recipe.h"

/// What the fit of a function and that of samples share.
namespace primitiva::internal {

inline constexpr Blame deep_blame{
    StopReason::recipe,
    "the deep networks came no closer, so try a looser tolerance, another seed or the fast recipe"};

/// Checks the options, and loads the recipe's libraries: what a process pays once is no part of a
/// fit's time.
void prepare(const FitOptions& options);
/// `allowed` is the absolute error of the whole fit, the pilot's included.
DeepFit fit_deep(Goal goal, const Integrand& f, const Weights& pilot, double allowed,
                 const FitOptions& options);
Fit finish(Weights weights, const Shortfall& shortfall, const FitOptions& options,
           std::size_t evaluations, const Stopwatch& watch);

/// `fit` on samples that have been smoothed already.
Fit fit_curve(const Curve& curve, const FitOptions& options);

}  // namespace primitiva::internal
