#include "integrators/training/deep/deep_network.h"

#include <algorithm>
#include <cmath>

namespace primitiva::internal {

double normalise(std::vector<double>& targets) {
  double scale = 0;
  for (const double target : targets) scale = std::max(scale, std::abs(target));
  for (double& target : targets) target = scale > 0 ? target / scale : 0;
  return scale;
}

DeepNetwork as_network(std::vector<DenseLayer> layers, double scale) {
  DeepNetwork network;
  for (const double weight : layers.back().weights) network.output.push_back(scale * weight);
  layers.pop_back();
  for (const DenseLayer& layer : layers) network.hidden.push_back({layer.weights, layer.biases});
  return network;
}

}  // namespace primitiva::internal
