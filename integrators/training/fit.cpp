#include <primitiva/fit.h>

#include "integrators/core/arguments.h"
#include "integrators/core/shortfall.h"
#include "integrators/core/stopwatch.h"
#include "integrators/models/networks.h"
#include "integrators/training/deep/deep_recipe.h"
#include "integrators/training/deep/training.h"
#include "integrators/training/fast/network_fitter.h"
#include "integrators/training/fit_curve.h"
#include "integrators/training/paper/paper_recipe.h"

namespace primitiva::internal {
namespace {

constexpr double default_tolerance = 1e-12;
/// For the fit that measures the error of the paper's networks.
constexpr double pilot_tolerance = 1e-7;
/// The networks follow the curve through measured data to round-off.
constexpr double curve_tolerance = 1e-13;
/// How the deep recipe divides its tolerance.
constexpr double pilot_share = 0.25;
constexpr double networks_share = 0.7;
constexpr Blame deep_blame{
    StopReason::recipe,
    "the deep networks came no closer, so try a looser tolerance, another seed or the fast recipe"};
constexpr Blame data_blame{
    StopReason::noisy_data,
    "the data are too noisy or too sparse for it, so measure more or loosen the tolerance"};

Fit finish(Weights weights, const Shortfall& shortfall, const FitOptions& options,
           std::size_t evaluations, const Stopwatch& watch) {
  weights.description = options.description;
  weights.shortfall = shortfall.message;
  Antiderivative model(std::move(weights));
  const double error = model.error_estimate();
  return {std::move(model), make_report(shortfall, error, evaluations, watch.seconds())};
}

/// What a process pays once is no part of a fit's time.
void load_libraries(Recipe recipe) {
  NetworkFitter::shared();
  if (recipe != Recipe::fast) torch_backend();
}

/// Every recipe starts from the fast one: as the result, or as a pilot, a fit that is closer than
/// the recipe itself will be.
double first_tolerance(const FitOptions& options) {
  if (options.recipe == Recipe::paper) return pilot_tolerance;
  if (options.recipe == Recipe::fast) return options.tolerance.value_or(default_tolerance);
  return pilot_share * options.tolerance.value_or(default_deep_tolerance);
}

DeepFit fit_deep(Goal goal, const Integrand& f, const Weights& pilot, double allowed,
                 const FitOptions& options) {
  return train_deep(f, Antiderivative(pilot),
                    {.allowed = networks_share * allowed,
                     .with_n2 = goal != Goal::total,
                     .seed = options.seed,
                     .max_pieces = options.max_pieces,
                     .progress = options.progress});
}

Fit fit_for(Goal goal, const Integrand& f, Interval domain, const FitOptions& options) {
  check_domain(domain);
  if (options.tolerance) check_tolerance(*options.tolerance);
  load_libraries(options.recipe);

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

/// Adds the uncertainty of the data to the networks' own errors.
void add_errors(const Curve& curve, Weights& weights) {
  const double own = total_error(weights);
  if (!weights.errors_are_local) {
    weights.pieces.front().error += curve.error();
    return;
  }
  for (Piece& piece : weights.pieces) {
    double mass = 0;
    double error = 0;
    curve.expansion().integrate(std::array{piece.range.lo, piece.range.hi}, Moments({&mass, 1}, 0),
                                {&error, 1});
    piece.error += error;
  }
  weights.error = own + curve.error();
}

}  // namespace

Fit fit_curve(const Curve& curve, const FitOptions& options) {
  if (options.tolerance) check_tolerance(*options.tolerance);
  load_libraries(options.recipe);

  const Stopwatch watch;
  const Partition partition = internal::partition(
      curve.integrand(), curve.expansion().domain(), NetworkFitter::shared(),
      {.tolerance = curve_tolerance, .max_pieces = options.max_pieces, .scan_points = 0});
  Weights weights = weights_of(partition.tiling);
  // The networks' own error is a shortfall only where the data's does not hide it.
  Shortfall shortfall = total_error(weights) > curve.error() ? partition.shortfall : Shortfall();
  if (options.recipe == Recipe::paper) {
    weights = follow_paper(curve.integrand(), Antiderivative(weights), options);
    shortfall =
        paper_shortfall(total_error(weights) + curve.error(), partition.scale, options.tolerance);
  } else if (options.recipe == Recipe::deep) {
    const double allowed = options.tolerance.value_or(default_deep_tolerance) * partition.scale;
    weights = fit_deep(Goal::antiderivative, curve.integrand(), weights, allowed, options).weights;
    shortfall = shortfall_of(total_error(weights), (allowed + curve.error()) / partition.scale,
                             partition.scale, deep_blame);
  }
  add_errors(curve, weights);
  if (options.tolerance && !shortfall)
    shortfall = shortfall_of(total_error(weights), *options.tolerance, partition.scale, data_blame);
  return finish(std::move(weights), shortfall, options, curve.n_samples(), watch);
}

}  // namespace primitiva::internal

namespace primitiva {

Fit fit(const Integrand& f, Interval domain, const FitOptions& options) {
  return internal::fit_for(internal::Goal::antiderivative, f, domain, options);
}

Fit fit(std::span<const double> x, std::span<const double> f, const FitOptions& options) {
  const internal::Stopwatch watch;
  const internal::Curve curve(x, f);
  const double smoothing = watch.seconds();
  Fit result = fit_curve(curve, options);
  result.report.seconds += smoothing;
  return result;
}

Integral integrate(const Integrand& f, double a, double b, const FitOptions& options) {
  if (options.tolerance) internal::check_tolerance(*options.tolerance);
  if (a == b) return {};
  const Interval domain = a > b ? Interval{b, a} : Interval{a, b};
  const Fit result = internal::fit_for(internal::Goal::total, f, domain, options);
  return {(a > b ? -1 : 1) * result.model(domain.hi), result.report};
}

}  // namespace primitiva
