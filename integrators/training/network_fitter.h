#pragma once

#include <primitiva/weights.h>

#include "integrators/fast_layer.h"
#include "integrators/hidden_layers.h"
#include "integrators/partition/partition.h"
#include "integrators/training/unit_fit.h"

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

/// Of a patch that a `NetworkFitter` fitted.
Weights weights_of(const Patch& patch);

}  // namespace primitiva::internal
