#pragma once

#include <primitiva/weights.h>

#include "integrators/hidden_layers.h"
#include "integrators/numerics.h"
#include "integrators/partition/partition.h"
#include "integrators/training/unit_fit.h"

namespace primitiva::internal {

/// The fast recipe on one piece.
class NetworkFitter final : public PieceFitter {
public:
  /// The first call loads LibTorch and factorises: all that a process pays once.
  static const NetworkFitter& shared();
  /// How long that took.
  double once_seconds() const { return once_seconds_; }

  PieceWeights fit(const TrainingValues& values) const override {
    return least_squares_.fit(values);
  }
  Polynomial expand(const PieceWeights& weights) const override {
    return slopes_->expand(0, weights);
  }
  bool fits_n2() const override { return true; }

private:
  explicit NetworkFitter(const Stopwatch& watch);

  const UnitFit& least_squares_;
  std::shared_ptr<const UnitSlopes> slopes_;
  double once_seconds_;
};

/// Of a patch that a `NetworkFitter` fitted.
Weights weights_of(const Patch& patch);

}  // namespace primitiva::internal
