#pragma once

#include <primitiva/weights.h>

#include "integrators/training/torch/backend.h"

namespace primitiva::internal {

/// A deep network with tanh units and a linear output without bias.
struct DeepNetwork {
  std::vector<Layer> hidden;
  std::vector<double> output;
};

/// Divides the targets by the largest, which it returns. An optimiser's steps have a size of their
/// own, so its targets are brought to one too.
double normalise(std::vector<double>& targets);

/// From the layers that LibTorch trained on targets that were divided by `scale`.
DeepNetwork as_network(std::vector<DenseLayer> layers, double scale);

}  // namespace primitiva::internal
