#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

namespace primitiva::internal {

inline constexpr std::size_t n_terms = 32;

/// Σ_k c[k] t^k on [-1, 1]. Powers are a safe basis here: a resolved piece's Chebyshev coefficients
/// fall faster than the factor of 1 + √2 a degree that the change of basis can amplify.
using Polynomial = std::array<double, n_terms>;

double value_at(const Polynomial& polynomial, double t);
/// ∫ from 0 to t.
double integral_to(const Polynomial& polynomial, double t);

/// Point i of the n Chebyshev points of the first kind, ascending. They avoid the ends.
template <class Real = double>
Real chebyshev_point(std::size_t i, std::size_t n) {
  return -std::cos(std::numbers::pi_v<Real> * static_cast<Real>(2 * i + 1) /
                   static_cast<Real>(2 * n));
}

/// The first `n_terms` Chebyshev coefficients of what has `values` at the Chebyshev points.
std::array<long double, n_terms> chebyshev_series(std::span<const long double> values);
Polynomial from_chebyshev(std::span<const long double> series);

}  // namespace primitiva::internal
