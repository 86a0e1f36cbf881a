#include <primitiva/fit.h>

#include "core/arguments.h"
#include "integrators/models/networks.h"
#include "integrators/training/deep/training.h"
#include "integrators/training/fast/network_fitter.h"
#include "integrators/training/paper/paper_recipe.h"
#include "integrators/training/steps.h"

namespace primitiva::internal {
namespace {

constexpr double default_tolerance = 1e-12;
/// For the fit that measures the error of the paper's networks.
constexpr double pilot_tolerance = 1e-7;
/// The pilot's share of the deep recipe's tolerance.
constexpr double pilot_share = 0.25;

/// Every recipe starts from the fast one: as the result, or as a pilot, a fit that is closer than
/// the recipe itself will be.
double first_tolerance(const FitOptions& options) {
  if (options.recipe == Recipe::paper) return pilot_tolerance;
  if (options.recipe == Recipe::fast) return options.tolerance.value_or(default_tolerance);
  return pilot_share * options.tolerance.value_or(default_deep_tolerance);
}

Fit fit_for(Goal goal, const Integrand& f, Interval domain, const FitOptions& options) {
  check_domain(domain);
  prepare(options);

  const Stopwatch watch;
  const Partition partition = internal::partition(f, domain, NetworkFitter::shared(),
                                                  {.tolerance = first_tolerance(options),
                                                   .goal = goal,
                                                   .max_pieces = options.max_pieces,
                                                   .scan_points = options.scan_points});
  Weights weights = weights_of(partition.tiling);
  Shortfall shortfall = partition.shortfall;
  std::size_t evaluations = partition.evaluations;
  if (options.recipe == Recipe::paper) {
    weights = follow_paper(f, Antiderivative(weights), options);
    evaluations += options.paper.points;
    shortfall = paper_shortfall(total_error(weights), partition.scale, options.tolerance);
  } else if (options.recipe == Recipe::deep) {
    const double tolerance = options.tolerance.value_or(default_deep_tolerance);
    DeepFit deep = fit_deep(goal, f, weights, tolerance * partition.scale, options);
    weights = std::move(deep.weights);
    evaluations += deep.evaluations;
    shortfall = shortfall_of(total_error(weights), tolerance, partition.scale, deep_blame);
    // Then no recipe could have done it, and the pilot knows why.
    if (!(partition.tiling.error <= tolerance * partition.scale)) shortfall = partition.shortfall;
  }
  return finish(std::move(weights), shortfall, options, evaluations, watch);
}

}  // namespace
}  // namespace primitiva::internal

namespace primitiva {

Fit fit(const Integrand& f, Interval domain, const FitOptions& options) {
  return internal::fit_for(internal::Goal::antiderivative, f, domain, options);
}

Integral integrate(const Integrand& f, double a, double b, const FitOptions& options) {
  if (options.tolerance) internal::check_tolerance(*options.tolerance);
  if (a == b) return {};
  const Interval domain = a > b ? Interval{b, a} : Interval{a, b};
  const Fit result = internal::fit_for(internal::Goal::total, f, domain, options);
  return {(a > b ? -1 : 1) * result.model(domain.hi), result.report};
}

}  // namespace primitiva
