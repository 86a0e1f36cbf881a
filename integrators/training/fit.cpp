#include <primitiva/fit.h>

#include "integrators/data/curve.h"
#include "integrators/networks.h"
#include "integrators/numerics.h"
#include "integrators/training/deep/deep_recipe.h"
#include "integrators/training/deep/training.h"
#include "integrators/training/network_fitter.h"
#include "integrators/training/paper_recipe.h"
#include "integrators/training/report.h"

namespace primitiva {
namespace {

using internal::Goal;

constexpr double default_tolerance = 1e-12;
/// For the fit that measures the error of the paper's networks.
constexpr double yardstick_tolerance = 1e-7;
/// The networks follow the curve through measured data to round-off.
constexpr double curve_tolerance = 1e-13;
/// How the deep recipe divides its tolerance.
constexpr double survey_share = 0.25;
constexpr double networks_share = 0.7;
constexpr const char* deep_advice =
    "the deep networks came no closer, so try a looser tolerance, another seed or the fast recipe";

Fit finish(Weights weights, const FitOptions& options, std::size_t evaluations,
           const internal::Stopwatch& watch) {
  weights.description = options.description;
  Fit result{Antiderivative(std::move(weights)), {}};
  result.report =
      internal::make_report(result.model.weights().shortfall, result.model.error_estimate(),
                            evaluations, watch.seconds());
  return result;
}

/// What a process pays once is no part of a fit's time.
void load_libraries(Recipe recipe) {
  internal::NetworkFitter::shared();
  if (recipe != Recipe::fast) internal::torch_backend();
}

/// Every recipe starts from the fast one: as the result, or as a survey of f that is closer than
/// the recipe itself will be.
double first_tolerance(const FitOptions& options) {
  if (options.recipe == Recipe::paper) return yardstick_tolerance;
  if (options.recipe == Recipe::fast) return options.tolerance.value_or(default_tolerance);
  return survey_share * options.tolerance.value_or(internal::default_deep_tolerance);
}

internal::DeepFit fit_deep(Goal goal, const Integrand& f, const Weights& survey, double allowed,
                           const FitOptions& options) {
  return internal::train_deep(f, Antiderivative(survey),
                              {.allowed = networks_share * allowed,
                               .with_n2 = goal != Goal::total,
                               .seed = options.seed,
                               .max_pieces = options.max_pieces,
                               .progress = options.progress});
}

Fit fit_for(Goal goal, const Integrand& f, Interval domain, const FitOptions& options) {
  internal::check_domain(domain);
  if (options.tolerance) internal::check_tolerance(*options.tolerance);
  load_libraries(options.recipe);

  const internal::Stopwatch watch;
  const internal::Partition partition =
      internal::partition(f, domain, internal::NetworkFitter::shared(),
                          {.tolerance = first_tolerance(options),
                           .goal = goal,
                           .max_pieces = options.max_pieces,
                           .scan_points = options.scan_points});
  Weights weights = internal::weights_of(partition.patch);
  weights.shortfall = partition.shortfall;
  std::size_t evaluations = partition.evaluations;
  if (options.recipe == Recipe::paper) {
    weights = internal::follow_paper(f, Antiderivative(weights), partition.scale, options);
    evaluations += options.paper.points;
  } else if (options.recipe == Recipe::deep) {
    const double tolerance = options.tolerance.value_or(internal::default_deep_tolerance);
    internal::DeepFit deep = fit_deep(goal, f, weights, tolerance * partition.scale, options);
    weights = std::move(deep.weights);
    evaluations += deep.evaluations;
    weights.shortfall = internal::shortfall(internal::total_error(weights), tolerance,
                                            partition.scale, deep_advice);
    // Then no recipe could have done it, and the survey knows why.
    if (!(partition.patch.error <= tolerance * partition.scale))
      weights.shortfall = partition.shortfall;
  }
  return finish(std::move(weights), options, evaluations, watch);
}

/// Adds the uncertainty of the data to the pieces, each of which lies within one segment.
void add_errors(const internal::Expansion& curve, Weights& weights) {
  for (Piece& piece : weights.pieces) {
    const internal::Segment& segment = curve.segment_at(piece.range.lo);
    piece.error += segment.error * (piece.range.width() / segment.range.width());
  }
}

}  // namespace

Fit fit(const Integrand& f, Interval domain, const FitOptions& options) {
  return fit_for(Goal::antiderivative, f, domain, options);
}

Fit fit(std::span<const double> x, std::span<const double> f, const FitOptions& options) {
  if (options.tolerance) internal::check_tolerance(*options.tolerance);
  load_libraries(options.recipe);

  const internal::Stopwatch watch;
  const internal::Curve curve(x, f);
  const internal::Partition partition = internal::partition(
      curve.integrand(), curve.expansion().domain(), internal::NetworkFitter::shared(),
      {.tolerance = curve_tolerance, .max_pieces = options.max_pieces, .scan_points = 0});
  Weights weights = internal::weights_of(partition.patch);
  add_errors(curve.expansion(), weights);
  if (options.recipe == Recipe::deep) {
    // Without a tolerance, the data's own error is no shortfall, but a far larger one is.
    const double allowed =
        options.tolerance.value_or(internal::default_deep_tolerance) * partition.scale;
    const double expected = allowed + 2 * internal::total_error(weights);
    weights = fit_deep(Goal::antiderivative, curve.integrand(), weights, allowed, options).weights;
    if (const double error = internal::total_error(weights); !(error <= expected))
      weights.shortfall =
          internal::shortfall(error, expected / partition.scale, partition.scale, deep_advice);
  }
  if (options.recipe == Recipe::paper) {
    weights = internal::follow_paper(curve.integrand(), Antiderivative(weights), partition.scale,
                                     options);
  } else if (options.tolerance && weights.shortfall.empty()) {
    weights.shortfall = internal::shortfall(
        internal::total_error(weights), *options.tolerance, partition.scale,
        "the data are too noisy or too sparse for it, so measure more or loosen the tolerance");
  }
  return finish(std::move(weights), options, x.size(), watch);
}

Integral integrate(const Integrand& f, double a, double b, const FitOptions& options) {
  if (options.tolerance) internal::check_tolerance(*options.tolerance);
  if (a == b) return {};
  const Interval domain = a > b ? Interval{b, a} : Interval{a, b};
  const Fit result = fit_for(Goal::total, f, domain, options);
  return {(a > b ? -1 : 1) * result.model(domain.hi), result.report};
}

}  // namespace primitiva
