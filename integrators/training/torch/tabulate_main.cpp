// Run by the build: writes the tables that `integrators/models/fast_layer.h` declares to the file
// named.

#include "core/gauss_points.h"
#include "core/table_source.h"
#include "integrators/models/fast_layer.h"
#include "integrators/models/hidden_layers.h"
#include "integrators/piecewise/pieces/piece_fitter.h"
#include "integrators/training/torch/backend.h"

namespace primitiva::internal {
namespace {

/// Singular values below this share of the largest are round-off.
constexpr double cutoff = 2e-16;

/// Laid out as `UnitFit` reads them.
std::vector<double> factorise_units(bool match_slopes) {
  std::vector<double> factors(n_piece_weights * n_training_points);
  Matrix design(n_training_points, n_piece_weights);
  for (std::size_t i = 0; i < n_training_points; ++i) {
    const auto units =
        differentiate<long double>(fast_hidden_layer(), {chebyshev_point(i, n_training_points)}, 0);
    for (std::size_t j = 0; j < n_piece_weights; ++j)
      factors[j * n_training_points + i] = design(i, j) =
          static_cast<double>(match_slopes ? units.slopes[j] : units.values[j]);
  }

  Svd svd = thin_svd(design);
  for (std::size_t k = 0; k < n_piece_weights; ++k)
    for (std::size_t j = 0; j < n_piece_weights; ++j)
      svd.vt(k, j) *= svd.values[k] > cutoff * svd.values[0] ? 1 / svd.values[k] : 0;
  for (const Matrix* factor : {&svd.u, &svd.vt})
    factors.insert(factors.end(), factor->values.begin(), factor->values.end());
  return factors;
}

std::vector<double> tabulate_gauss_rules() {
  std::vector<double> table;
  for (unsigned n = 1; n <= max_built_gauss_points; ++n)
    for (const double number : gauss_points_and_weights(n)) table.push_back(number);
  return table;
}

}  // namespace
}  // namespace primitiva::internal

int main(int argc, char** argv) {
  using namespace primitiva::internal;
  if (argc != 2) throw std::invalid_argument("name the file to write");
  const SlopeTable slopes = tabulate_slopes(fast_hidden_layer());
  if (slopes.ranges.size() != 1) throw std::logic_error("the fast layer's units are too steep");
  TableSource source{"core/gauss_points.h", "integrators/models/fast_layer.h"};
  source.add("gauss_rules", tabulate_gauss_rules());
  source.add("fast_slope_polynomials", slopes.coefficients);
  source.add("slope_factors", factorise_units(true));
  source.add("value_factors", factorise_units(false));
  source.write(argv[1]);
}
