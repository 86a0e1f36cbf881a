#pragma once

#include <array>
#include <vector>

namespace primitiva::internal {

/// The factors a_k = (2k + 1) / (k + 1) of Legendre's recurrence.
inline constexpr auto legendre_factors = [] {
  std::array<double, 24> factors{};
  for (unsigned k = 0; k < factors.size(); ++k) factors[k] = (2 * k + 1.0) / (k + 1);
  return factors;
}();

/// P_{k+1} = a_k s P_k − (a_k − 1) P_{k−1}, which is exact at s = ±1.
inline double next_legendre(unsigned k, double s, double p_k, double p_before) {
  return legendre_factors[k] * s * p_k - (legendre_factors[k] - 1) * p_before;
}

inline constexpr unsigned max_legendre_degree = 15;
/// One number for each of P_0, P_1 and so on.
using LegendreArray = std::array<double, max_legendre_degree + 1>;

/// P_0(s) … P_degree(s).
inline LegendreArray legendre_values(unsigned degree, double s) {
  LegendreArray p{1, s};
  for (unsigned k = 1; k < degree; ++k) p[k + 1] = next_legendre(k, s, p[k], p[k - 1]);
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
