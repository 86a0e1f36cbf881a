#pragma once

#include "integrators/training/deep/deep_network.h"

namespace primitiva::internal {

inline constexpr double default_deep_tolerance = 1e-8;

/// One network of the deep recipe, whose derivative by its first input is to match `targets`.
struct Lesson {
  Matrix inputs;  ///< One row for each point, all in [-1, 1].
  std::vector<double> targets;
  double goal = 0;  ///< Training stops once no target is missed by more.
  unsigned max_steps = 0;
  std::uint64_t seed = 0;
  /// Called before each step, with the share of `max_steps` that is spent. False stops the
  /// training.
  std::function<bool(double spent)> watch;
  std::vector<double> importance;  ///< A factor on each misfit; all 1 if empty.
};

/// Trains every layer with LibTorch, until the goal is met or progress towards it has stopped.
DeepNetwork train_network(Lesson lesson);

/// How far the network's derivative is from `target` at a point, with its own round-off.
double misfit_at(const DeepNetwork& network, std::vector<double> inputs, double target);

}  // namespace primitiva::internal
