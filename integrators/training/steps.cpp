#include "integrators/training/steps.h"

#include "core/arguments.h"
#include "integrators/training/fast/network_fitter.h"
#include "integrators/training/torch/backend.h"

namespace primitiva::internal {

void prepare(const FitOptions& options) {
  if (options.tolerance) check_tolerance(*options.tolerance);
  NetworkFitter::shared();
  if (options.recipe != Recipe::fast) torch_backend();
}

DeepFit fit_deep(Goal goal, const Integrand& f, const Weights& pilot, double allowed,
                 const FitOptions& options) {
  // The rest is the pilot's.
  constexpr double networks_share = 0.7;
  return train_deep(f, Antiderivative(pilot),
                    {.allowed = networks_share * allowed,
                     .with_n2 = goal != Goal::total,
                     .seed = options.seed,
                     .max_pieces = options.max_pieces,
                     .progress = options.progress});
}

Fit finish(Weights weights, const Shortfall& shortfall, const FitOptions& options,
           std::size_t evaluations, const Stopwatch& watch) {
  weights.description = options.description;
  weights.shortfall = shortfall.message;
  Antiderivative model(std::move(weights));
  const double error = model.error_estimate();
  return {std::move(model), make_report(shortfall, error, evaluations, watch.seconds())};
}

}  // namespace primitiva::internal
