#pragma once

#include <array>

#include "core/polynomial.h"

namespace primitiva::internal {

/// With three points for each weight, these fit a function analytic near its piece to round-off.
inline constexpr std::size_t n_training_points = 72;
inline constexpr std::size_t n_piece_weights = 24;

using TrainingValues = std::array<double, n_training_points>;
using PieceWeights = std::array<double, n_piece_weights>;

/// A linear way to fit a function on [-1, 1]. Safe to call from several threads at once.
class PieceFitter {
public:
  virtual ~PieceFitter() = default;

  /// `values` are taken at the Chebyshev points.
  virtual PieceWeights fit(const TrainingValues& values) const = 0;
  /// The function that the weights stand for.
  virtual Polynomial expand(const PieceWeights& weights) const = 0;
  /// Whether t f is fitted beside f.
  virtual bool fits_n2() const = 0;
};

}  // namespace primitiva::internal
