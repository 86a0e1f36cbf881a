#include "integrators/training/network_fitter.h"

namespace primitiva::internal {

const NetworkFitter& NetworkFitter::shared() {
  static const NetworkFitter fitter;
  return fitter;
}

Weights weights_of(const Patch& patch) {
  Weights weights;
  weights.n1_hidden = weights.n2_hidden = fast_hidden_layer();
  weights.caps = patch.caps;
  weights.pieces.reserve(patch.pieces.size());
  for (const FittedPiece& piece : patch.pieces)
    weights.pieces.push_back({piece.range,
                              {piece.n1.begin(), piece.n1.end()},
                              {piece.n2.begin(), piece.n2.end()},
                              piece.error});
  return weights;
}

}  // namespace primitiva::internal
