#include "integrators/models/fast_layer.h"

#include "integrators/piecewise/pieces/piece_fitter.h"

namespace primitiva::internal {
namespace {

/// Gentle units that reach well beyond the piece keep the weights small at round-off accuracy.
constexpr double unit_slope = 0.8;
constexpr double outermost_centre = 3;

}  // namespace

const std::vector<Layer>& fast_hidden_layer() {
  static const std::vector<Layer> hidden = [] {
    Layer layer;
    for (std::size_t j = 0; j < n_piece_weights; ++j) {
      const double share = static_cast<double>(j) / (n_piece_weights - 1);
      layer.weights.push_back(unit_slope);
      layer.biases.push_back(-unit_slope * outermost_centre * (2 * share - 1));
    }
    return std::vector{layer};
  }();
  return hidden;
}

}  // namespace primitiva::internal
