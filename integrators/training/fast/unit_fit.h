#pragma once

#include <span>

#include "integrators/piecewise/pieces/piece_fitter.h"

namespace primitiva::internal {

/// Solves for the output weights of `fast_hidden_layer()` by least squares. With the hidden units
/// fixed, the loss is quadratic, and one SVD from LibTorch gives its minimum for every piece.
class UnitFit {
public:
  /// Matches the network's derivative to the values, which trains an antiderivative.
  static UnitFit slopes();
  /// Matches the network itself.
  static UnitFit values();

  PieceWeights fit(const TrainingValues& values) const;
  /// What the weights give at the training points.
  TrainingValues fitted(const PieceWeights& weights) const;

private:
  explicit UnitFit(std::span<const double> factors) : factors_(factors) {}

  /// Three matrices in a row: the units at the training points, a row for each unit; U, a row for
  /// each point; and Vᵀ, each row divided by its singular value, or 0 if that is cut off.
  std::span<const double> factors_;
};

}  // namespace primitiva::internal
