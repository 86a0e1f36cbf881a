#include <primitiva/fit.h>

#include "integrators/data/curve.h"
#include "integrators/networks.h"
#include "integrators/numerics.h"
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

Fit finish(Weights weights, const FitOptions& options, std::size_t evaluations,
           const internal::Stopwatch& watch) {
  weights.description = options.description;
  Fit result{Antiderivative(std::move(weights)), {}};
  result.report =
      internal::make_report(result.model.weights().shortfall, result.model.error_estimate(),
                            evaluations, watch.seconds());
  return result;
}

Fit fit_for(Goal goal, const Integrand& f, Interval domain, const FitOptions& options) {
  internal::check_domain(domain);
  if (options.tolerance) internal::check_tolerance(*options.tolerance);
  const bool paper = options.recipe == Recipe::paper;
  const auto& fitter = internal::NetworkFitter::shared();
  if (paper) internal::torch_backend();

  const internal::Stopwatch watch;
  const internal::Partition partition = internal::partition(
      f, domain, fitter,
      {.tolerance = paper ? yardstick_tolerance : options.tolerance.value_or(default_tolerance),
       .goal = goal,
       .max_pieces = options.max_pieces,
       .scan_points = options.scan_points});
  Weights weights = internal::weights_of(partition.patch);
  weights.shortfall = partition.shortfall;
  if (!paper) return finish(std::move(weights), options, partition.evaluations, watch);
  return finish(internal::follow_paper(f, Antiderivative(weights), partition.scale, options),
                options, partition.evaluations + options.paper.points, watch);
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
  const auto& fitter = internal::NetworkFitter::shared();

  const internal::Stopwatch watch;
  const internal::Curve curve(x, f);
  const internal::Partition partition = internal::partition(
      curve.integrand(), curve.expansion().domain(), fitter,
      {.tolerance = curve_tolerance, .max_pieces = options.max_pieces, .scan_points = 0});
  Weights weights = internal::weights_of(partition.patch);
  add_errors(curve.expansion(), weights);
  if (options.recipe == Recipe::paper) {
    weights = internal::follow_paper(curve.integrand(), Antiderivative(weights), partition.scale,
                                     options);
  } else if (options.tolerance) {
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
