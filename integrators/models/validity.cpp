#include "integrators/models/validity.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <algorithm>
#include <cmath>

#include "integrators/simd/kernels.h"

namespace primitiva::internal {

void require(bool condition, const char* otherwise) {
  if (!condition) throw Error(fmt::format("the model is not valid: {}", otherwise));
}

std::size_t check_layers(const std::vector<Layer>& hidden, std::size_t n_inputs) {
  require(!hidden.empty(), "a network has no hidden layer");
  for (const Layer& layer : hidden) {
    require(!layer.biases.empty() && layer.weights.size() == layer.biases.size() * n_inputs,
            "the sizes of its layers do not match");
    require(simd::all_finite(layer.weights) && simd::all_finite(layer.biases),
            "a hidden weight is not finite");
    n_inputs = layer.biases.size();
  }
  return n_inputs;
}

void check_same_sizes(const std::vector<Layer>& hidden, const std::vector<Layer>& other) {
  const auto sizes = [](const Layer& layer) {
    return std::pair(layer.weights.size(), layer.biases.size());
  };
  require(std::ranges::equal(hidden, other, {}, sizes, sizes),
          "its pieces' hidden layers differ in size");
}

void check_cap(const Cap& cap) {
  const double start = cap.singular_at_lo ? cap.range.hi : cap.range.lo;
  const double end = cap.singular_at_lo ? cap.range.lo : cap.range.hi;
  require(std::isfinite(start) && (std::isfinite(end) || start * end > 0) &&
              std::isfinite(cap.mass) && cap.exponent > 0 && std::isfinite(cap.exponent) &&
              cap.error >= 0,
          "a cap is not a power law that can be integrated");
}

}  // namespace primitiva::internal
