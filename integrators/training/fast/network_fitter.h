#pragma once

#include <primitiva/weights.h>

#include "integrators/models/fast_layer.h"
#include "integrators/models/hidden_layers.h"
#include "integrators/piecewise/partition.h"
#include "integrators/training/fast/unit_fit.h"

namespace primitiva::internal {

/// The fast recipe on one piece.
class NetworkFitter final : public PieceFitter {
public:
  static const NetworkFitter& shared();

  PieceWeights fit(const TrainingValues& values) const override {
    return least_squares_.fit(values);
  }
  Polynomial expand(const PieceWeights& weights) const override {
    return slopes_->expand(0, weights);
  }
  bool fits_n2() const override { return true; }

private:
  NetworkFitter() = default;

  UnitFit least_squares_ = UnitFit::slopes();
  std::shared_ptr<const UnitSlopes> slopes_ = UnitSlopes::shared(fast_hidden_layer());
};

/// Of a tiling that a `NetworkFitter` fitted.
Weights weights_of(const Tiling& tiling);

}  // namespace primitiva::internal
