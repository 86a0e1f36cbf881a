#include "integrators/training/unit_fit.h"

#include "integrators/hidden_layers.h"
#include "integrators/training/torch_backend.h"

namespace primitiva::internal {
namespace {

/// Gentle units that reach well beyond the piece keep the weights small at round-off accuracy.
constexpr double unit_slope = 0.8;
constexpr double outermost_centre = 3;
/// Singular values below this share of the largest are round-off.
constexpr double cutoff = 2e-16;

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

const UnitFit& UnitFit::slopes() {
  static const UnitFit instance(true);
  return instance;
}

const UnitFit& UnitFit::values() {
  static const UnitFit instance(false);
  return instance;
}

UnitFit::UnitFit(bool match_slopes) : units_(n_piece_weights * n_training_points) {
  Matrix design(n_training_points, n_piece_weights);
  for (std::size_t i = 0; i < n_training_points; ++i) {
    const auto units =
        differentiate<long double>(fast_hidden_layer(), {chebyshev_point(i, n_training_points)}, 0);
    for (std::size_t j = 0; j < n_piece_weights; ++j)
      units_[j * n_training_points + i] = design(i, j) =
          static_cast<double>(match_slopes ? units.slopes[j] : units.values[j]);
  }

  Svd svd = torch_backend().svd(design);
  for (std::size_t k = 0; k < n_piece_weights; ++k)
    for (std::size_t j = 0; j < n_piece_weights; ++j)
      svd.vt(k, j) *= svd.values[k] > cutoff * svd.values[0] ? 1 / svd.values[k] : 0;
  u_ = std::move(svd.u.values);
  vt_over_values_ = std::move(svd.vt.values);
}

PieceWeights UnitFit::fit(const TrainingValues& values) const {
  // Factor by factor: multiplied out, the pseudo-inverse loses the digits.
  PieceWeights projection;
  PieceWeights weights;
  simd::combine_rows(u_.data(), values, projection);
  simd::combine_rows(vt_over_values_.data(), projection, weights);
  return weights;
}

TrainingValues UnitFit::fitted(const PieceWeights& weights) const {
  TrainingValues values;
  simd::combine_rows(units_.data(), weights, values);
  return values;
}

}  // namespace primitiva::internal
