#include "integrators/training/fast/network_fitter.h"

namespace primitiva::internal {

const NetworkFitter& NetworkFitter::shared() {
  static const NetworkFitter fitter;
  return fitter;
}

Weights weights_of(const Tiling& tiling) {
  Weights weights;
  weights.n1_hidden = weights.n2_hidden = fast_hidden_layer();
  weights.caps = tiling.caps;
  weights.pieces.reserve(tiling.pieces.size());
  for (const FittedPiece& piece : tiling.pieces)
    weights.pieces.push_back({piece.range,
                              {piece.n1.begin(), piece.n1.end()},
                              {piece.n2.begin(), piece.n2.end()},
                              piece.error});
  return weights;
}

}  // namespace primitiva::internal
