#pragma once

#include "integrators/models/box/box_weights.h"
#include "integrators/training/box/grid.h"

namespace primitiva::internal {

struct Searched {
  std::optional<Box> missed;  ///< Where the model is off, if it is.
  double unsearched = 0;      ///< The mass that may hide where the budget did not reach.
  std::size_t evaluations = 0;
};

/// Compares a formula with its model wherever its interval bounds leave room for a narrow feature.
/// `allowed` is the model's absolute tolerance.
Searched search(const BoxIntegrand& f, const BoxWeights& model, std::span<const GridAxis> grid,
                double allowed);

}  // namespace primitiva::internal
