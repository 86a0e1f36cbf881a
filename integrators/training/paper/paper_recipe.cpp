#include "integrators/training/paper/paper_recipe.h"

#include <fmt/format.h>
#include <primitiva/interruption.h>

#include "core/intervals.h"
#include "integrators/models/networks.h"
#include "integrators/models/tails.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// ∫|f − N1'|, which is the variation of the difference of the antiderivatives.
double distance(const Antiderivative& model, const Antiderivative& truth, Interval range) {
  constexpr int n_steps = 4096;
  double previous = 0;
  double sum = truth.error_estimate();
  for (int i = 0; i <= n_steps + 1; ++i) {
    const double x = i <= n_steps ? from_local(range, 2.0 * i / n_steps - 1) : truth.domain().hi;
    const double difference = model(x) - truth(x);
    sum += std::abs(difference - previous);
    previous = difference;
  }
  return sum;
}

void check_range(const char* name, unsigned value, unsigned least, unsigned most) {
  if (value < least || value > most)
    throw Error(
        fmt::format("the paper's recipe needs from {} to {} {}, not {}", least, most, name, value));
}

/// sigmoid(z) = (1 + tanh(z / 2)) / 2, so the same network can be written with tanh units.
void rewrite_sigmoids(std::vector<DenseLayer>& layers) {
  for (std::size_t i = 0; i + 1 < layers.size(); ++i) {
    for (double& weight : layers[i].weights) weight /= 2;
    for (double& bias : layers[i].biases) bias /= 2;
    DenseLayer& next = layers[i + 1];
    for (std::size_t j = 0; j < next.weights.size(); ++j) {
      next.weights[j] /= 2;
      next.biases[j / layers[i].biases.size()] += next.weights[j];
    }
  }
}

}  // namespace

void check_recipe(const PaperRecipe& recipe) {
  check_range("hidden layers", recipe.depth, 1, 16);
  check_range("units in a layer", recipe.width, 1, 256);
  check_range("points", recipe.points, 2, 100'000);
  check_range("epochs", recipe.epochs, 1, 1'000'000);
}

DeepNetwork train_by_adam(const Matrix& inputs, std::vector<double> targets,
                          const PaperRecipe& recipe, const Progress& progress,
                          const std::string& task) {
  if (!simd::all_finite(targets))
    throw Error(
        "f is not finite at a training point of the paper's recipe; try another count of points");

  const double scale = normalise(targets);
  const bool sigmoid = recipe.activation == Activation::sigmoid;
  AdamJob job{inputs,  std::move(targets), recipe.depth, recipe.width,
              sigmoid, recipe.epochs,      recipe.seed,  nullptr};
  job.progress = [&](double done) {
    InterruptionScope::poll();
    if (progress) progress(task, done);
  };
  std::vector<DenseLayer> layers = torch_backend().adam(job);
  if (sigmoid) rewrite_sigmoids(layers);
  return as_network(std::move(layers), scale);
}

Interval trained_range(const Antiderivative& truth, double tail_share) {
  Interval range = range_without_tails(truth, tail_share);
  // A tail's cap starts on the tail's own side of 0.
  if (std::isinf(truth.domain().lo) && range.lo >= 0) range.lo = -0.01 * range.width();
  if (std::isinf(truth.domain().hi) && range.hi <= 0) range.hi = 0.01 * range.width();
  return range;
}

std::vector<Cap> empty_tails(Interval domain, Interval range) {
  std::vector<Cap> caps;
  if (domain.lo < range.lo) caps.push_back({{domain.lo, range.lo}, true});
  if (range.hi < domain.hi) caps.push_back({{range.hi, domain.hi}, false});
  return caps;
}

Weights follow_paper(const Integrand& f, const Antiderivative& truth, const FitOptions& options) {
  check_recipe(options.paper);
  const Interval range = trained_range(truth, paper_tail_share);
  Matrix t(options.paper.points, 1);
  std::vector<double> values;
  std::vector<double> t_times_values;
  for (unsigned i = 0; i < options.paper.points; ++i) {
    t(i, 0) = (2.0 * i + 1) / options.paper.points - 1;  // Evenly spaced, the ends left out.
    values.push_back(f(from_local(range, t(i, 0))));
    t_times_values.push_back(t(i, 0) * values.back());
  }
  DeepNetwork n1 = train_by_adam(t, values, options.paper, options.progress, "training N1");
  DeepNetwork n2 = train_by_adam(t, t_times_values, options.paper, options.progress, "training N2");

  Weights weights{.recipe = Recipe::paper,
                  .n1_hidden = std::move(n1.hidden),
                  .n2_hidden = std::move(n2.hidden),
                  .pieces = {{range, std::move(n1.output), std::move(n2.output), 0}},
                  .caps = empty_tails(truth.domain(), range)};
  weights.pieces.front().error = distance(Antiderivative(weights), truth, range);
  weights.errors_are_local = false;  // One piece has all of the error, and not evenly.
  return weights;
}

Shortfall paper_shortfall(double error, double scale, std::optional<double> tolerance) {
  constexpr double loosest = 0.05;
  return shortfall_of(
      error, tolerance.value_or(loosest), scale,
      {StopReason::recipe,
       "the paper's recipe reaches three or four digits at best, so try the fast one"});
}

}  // namespace primitiva::internal
