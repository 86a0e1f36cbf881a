#include "integrators/training/deep/training.h"

#include <primitiva/interruption.h>

#include "core/doubles.h"
#include "core/sums.h"
#include "integrators/models/hidden_layers.h"

namespace primitiva::internal {
namespace {

/// Three hidden layers, as the paper has. The last is wide, because each step solves for its
/// output weights exactly.
constexpr std::array widths{8U, 8U, 32U};

/// The first layer starts this much steeper than Xavier's rule has it, so that its units differ
/// within [-1, 1].
double steepness_for(std::size_t n_inputs) { return n_inputs == 1 ? 3 : 1.5; }

/// However little a piece matters, its network is trained to this share of its largest target.
constexpr double loosest_goal = 1e-3;
/// Round-off leaves about this share.
constexpr double tightest_goal = 2e-14;
/// Training has stalled once this share of its steps in a row do not halve the misfits' norm.
constexpr double patience = 0.25;

}  // namespace

DeepNetwork train_network(Lesson lesson) {
  const double scale = normalise(lesson.targets);
  lesson.importance.resize(lesson.targets.size(), 1);
  double unit = 0;  // The largest target times its importance.
  for (std::size_t i = 0; i < lesson.targets.size(); ++i)
    unit = std::max(unit, std::abs(lesson.importance[i] * lesson.targets[i]));
  for (double& factor : lesson.importance) factor = unit > 0 ? factor / unit : 1;
  const double goal =
      scale > 0 ? std::clamp(lesson.goal / unit / scale, tightest_goal, loosest_goal) : infinity;
  unsigned step = 0;
  unsigned last_halved = 0;
  double to_halve = infinity;
  const auto go_on = [&](double misfit, double norm) {
    InterruptionScope::poll();
    if (norm < 0.5 * to_halve) {
      to_halve = norm;
      last_halved = step;
    }
    ++step;
    return misfit > goal && step <= lesson.max_steps &&
           step - last_halved <= patience * lesson.max_steps &&
           lesson.watch(static_cast<double>(step) / lesson.max_steps);
  };
  const std::size_t n_inputs = lesson.inputs.n_columns;
  return as_network(torch_backend().marquardt({std::move(lesson.inputs),
                                               std::move(lesson.targets),
                                               std::move(lesson.importance),
                                               {widths.begin(), widths.end()},
                                               steepness_for(n_inputs),
                                               lesson.seed,
                                               go_on}),
                    scale);
}

double misfit_at(const DeepNetwork& network, std::vector<double> inputs, double target) {
  const Units<double> units = differentiate(network.hidden, std::move(inputs), 0);
  double terms = 0;
  for (std::size_t j = 0; j < network.output.size(); ++j)
    terms += std::abs(network.output[j]) * (std::abs(units.values[j]) + std::abs(units.slopes[j]));
  const double misfit = std::abs(dot(network.output, units.slopes) - target) + epsilon * terms;
  return std::isnan(misfit) ? infinity : misfit;
}

}  // namespace primitiva::internal
