#pragma once

#include <primitiva/weights.h>

#include "integrators/partition/piece_fitter.h"

namespace primitiva::internal {

/// The hidden layer of every network of the fast recipe.
const std::vector<Layer>& fast_hidden_layer();

/// Solves for the output weights of that layer by least squares. With the hidden units fixed, the
/// loss is quadratic, and one SVD from LibTorch gives its minimum for every piece.
class UnitFit {
public:
  /// Matches the network's derivative to the values, which trains an antiderivative.
  static const UnitFit& slopes();
  /// Matches the network itself.
  static const UnitFit& values();

  PieceWeights fit(const TrainingValues& values) const;
  /// What the weights give at the training points.
  TrainingValues fitted(const PieceWeights& weights) const;

private:
  explicit UnitFit(bool match_slopes);

  std::vector<double> units_;           ///< One row for each unit.
  std::vector<double> u_;               ///< One row for each training point.
  std::vector<double> vt_over_values_;  ///< One row for each singular value; 0 if it is cut off.
};

}  // namespace primitiva::internal
