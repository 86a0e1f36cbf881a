#pragma once

#include <algorithm>
#include <cmath>

#include "core/bernstein.h"
#include "integrators/simd/cell_rules.h"

/// A Gauss rule of n points is wrong by at most about M ρ^(−2n), where M bounds the integrand on
/// the ellipse in the complex plane that has the interval's ends as foci, and half-axes that add up
/// to ρ times the interval's half-length. Here is how polynomials grow on a few such ellipses.
namespace primitiva::internal {

/// A number for each ellipse.
using PerEllipse = std::array<double, simd::pack>;

/// From what suits 50 points to what suits 2.
inline constexpr PerEllipse ellipse_sizes{1.35, 1.8, 2.6, 4.2, 8, 20, 70, 400};
/// The longer half-axis of each.
inline constexpr PerEllipse ellipse_axes = [] {
  PerEllipse axes{};
  for (std::size_t e = 0; e < axes.size(); ++e)
    axes[e] = 0.5 * (ellipse_sizes[e] + 1 / ellipse_sizes[e]);
  return axes;
}();

/// Entry j bounds the coefficient of t^(j + 1) along a variable, with t in [−1, 1].
using TaylorBounds = boost::container::small_vector<double, 6>;

/// Raises the bounds so that they hold for one more row of Bernstein coefficients too.
inline void raise_taylor_bounds(const double* coefficients, std::size_t stride,
                                TaylorBounds& bounds) {
  const auto degree = static_cast<unsigned>(bounds.size());
  std::array<double, max_bernstein_count> row;
  for (unsigned i = 0; i < degree; ++i)
    row[i] = coefficients[(i + 1) * stride] - coefficients[i * stride];
  // n choose j + 1, over 2^(j + 1).
  double factor = 0.5 * degree;
  for (unsigned j = 0; j < degree; ++j, factor *= 0.5 * (degree - j) / (j + 1))
    for (unsigned i = 0; i + j < degree; ++i) {
      bounds[j] = std::max(bounds[j], factor * std::abs(row[i]));
      if (i + j + 1 < degree) row[i] = row[i + 1] - row[i];
    }
}

TaylorBounds taylor_bounds(const Bernstein& polynomial, unsigned variable);

/// How far beyond its range on the interval such a polynomial can get, on each ellipse around a
/// part of the interval that has this share of its length.
template <class Bounds>
PerEllipse excursion(const Bounds& bounds, double share = 1) {
  PerEllipse sum{};
  PerEllipse powers = ellipse_axes;
  for (double scale = share; const double bound : bounds) {
    for (std::size_t e = 0; e < sum.size(); ++e) {
      sum[e] += scale * bound * (powers[e] - 1);
      powers[e] *= ellipse_axes[e];
    }
    scale *= share;
  }
  return sum;
}

}  // namespace primitiva::internal
