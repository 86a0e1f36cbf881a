// The tables that the build makes with LibTorch, beside the live library. `dealii_test.cpp` does
// the same for those from deal.II.

#include "core/sums.h"
#include "integrators/models/fast_layer.h"
#include "integrators/models/hidden_layers.h"
#include "integrators/training/fast/unit_fit.h"
#include "integrators/training/torch/backend.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

using internal::n_piece_weights;
using internal::n_training_points;

internal::Units<long double> units_at(double t) {
  return internal::differentiate<long double>(internal::fast_hidden_layer(), {t}, 0);
}

void expect_agrees_with_libtorch(const internal::UnitFit& built, bool of_slopes) {
  internal::Matrix design(n_training_points, n_piece_weights);
  for (std::size_t i = 0; i < n_training_points; ++i) {
    const auto units = units_at(internal::chebyshev_point(i, n_training_points));
    for (std::size_t j = 0; j < n_piece_weights; ++j)
      design(i, j) = static_cast<double>((of_slopes ? units.slopes : units.values)[j]);
  }
  internal::Svd svd = internal::torch_backend().svd(design);
  // The fit to a left singular vector is the right one, divided by its value. A BLAS for another
  // processor rounds otherwise, which the smallest values magnify.
  for (std::size_t k = 0; k < n_piece_weights && svd.values[k] > 1e-13 * svd.values[0]; ++k) {
    internal::TrainingValues values{};
    for (std::size_t i = 0; i < n_training_points; ++i) values[i] = svd.values[k] * svd.u(i, k);
    const internal::PieceWeights weights = built.fit(values);
    const internal::TrainingValues fitted = built.fitted(weights);
    for (std::size_t i = 0; i < n_training_points; ++i)
      EXPECT_NEAR(fitted[i], values[i], 1e-14 * svd.values[0]) << "vector " << k;
    EXPECT_NEAR(internal::dot(weights, {&svd.vt(k, 0), n_piece_weights}), 1,
                1e-14 * svd.values[0] / svd.values[k])
        << "vector " << k;
  }
}

TEST(BuiltTables, FitAsTheLiveLibTorchDoes) {
  expect_agrees_with_libtorch(internal::UnitFit::slopes(), true);
  expect_agrees_with_libtorch(internal::UnitFit::values(), false);
}

TEST(BuiltTables, ExpandTheSlopeOfEachUnit) {
  const internal::UnitSlopes slopes(internal::fast_hidden_layer());
  for (std::size_t j = 0; j < n_piece_weights; ++j) {
    internal::PieceWeights only{};
    only[j] = 1;
    for (const double t : even_steps({-1, 1}, 41))
      EXPECT_NEAR(internal::value_at(slopes.expand(0, only), t),
                  static_cast<double>(units_at(t).slopes[j]), 1e-15);
  }
}

}  // namespace
}  // namespace primitiva::test
