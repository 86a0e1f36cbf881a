#include "integrators/training/fast/unit_fit.h"

#include "integrators/models/fast_layer.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

constexpr std::size_t design_size = n_training_points * n_piece_weights;

}  // namespace

UnitFit UnitFit::slopes() { return UnitFit(built::slope_factors()); }

UnitFit UnitFit::values() { return UnitFit(built::value_factors()); }

PieceWeights UnitFit::fit(const TrainingValues& values) const {
  // Factor by factor: multiplied out, the pseudo-inverse loses the digits.
  PieceWeights projection;
  PieceWeights weights;
  simd::combine_rows(&factors_[design_size], values, projection);
  simd::combine_rows(&factors_[2 * design_size], projection, weights);
  return weights;
}

TrainingValues UnitFit::fitted(const PieceWeights& weights) const {
  TrainingValues values;
  simd::combine_rows(factors_.data(), weights, values);
  return values;
}

}  // namespace primitiva::internal
