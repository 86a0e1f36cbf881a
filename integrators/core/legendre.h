#pragma once

#include <primitiva/load_integrator.h>

#include <array>
#include <vector>
#include "integrators/core/simd/kernels.h"

namespace primitiva::internal {

/// One number for each of P_0 … P_max_degree.
using LegendreArray = simd::PerDegree;

/// P_0(s) … P_degree(s).
inline LegendreArray legendre_values(unsigned degree, double s) {
  LegendreArray p{1, s};
  for (unsigned k = 1; k < degree; ++k)
    p[k + 1] = ((2 * k + 1) * s * p[k] - k * p[k - 1]) * (1.0 / (k + 1));
  return p;
}

/// On [-1, 1].
struct GaussRule {
  std::vector<double> points;
  std::vector<double> weights;
  std::vector<LegendreArray> weighted_legendre;  ///< w_q P_k(s_q), and 0 for k ≥ the point count.
};

/// Computed once for each count.
const GaussRule& gauss_rule(unsigned n_points);

}  // namespace primitiva::internal
