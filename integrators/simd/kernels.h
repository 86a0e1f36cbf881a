#pragma once

#include <primitiva/load_integrator.h>

#include <span>

#include "core/legendre.h"
#include "core/polynomial.h"

/// The inner loops of training and of the loads, in the widest vectors that the processor has.
namespace primitiva::simd {

/// Doubles in the widest vector that is used.
inline constexpr std::size_t max_lanes = 8;

/// One number for each degree of a moment.
using PerDegree = internal::LegendreArray;
static_assert(internal::max_legendre_degree == Moments::max_degree);

/// False also if a value is NaN.
bool ascends(std::span<const double> values);
bool all_finite(std::span<const double> values);

/// out = Σ_j factors[j] · row j, where row j starts at rows[j · out.size()].
void combine_rows(const double* rows, std::span<const double> factors, std::span<double> out);

/// values[i] = Σ_k coefficients[k] t[i]^k.
void evaluate_polynomial(std::span<const double> coefficients, std::span<const double> t,
                         double* values);

/// x[q · n_cells + i] is point q of a rule on [-1, 1], in cell i.
void gauss_points(std::span<const double> points, std::span<const double> nodes, double* x);
/// `f` holds the values at `gauss_points`, and `table` the weight of each point in each moment.
void gauss_moments(std::span<const PerDegree> table, std::span<const double> nodes, const double* f,
                   Moments moments);

inline constexpr std::size_t max_polynomial_terms = internal::n_terms;

/// The Taylor coefficients of the polynomial about t.
void shift_polynomial(std::span<const double> coefficients, double t, std::span<double> shifted);

/// Σ_k coefficients[k] ((x − origin) / unit)^k.
struct LocalPolynomial {
  std::span<const double> coefficients;
  double origin = 0;
  double unit = 1;
  double cubic_reach =
      0;  ///< Within this many units of any cell's centre, it is a cubic to round-off.
};

/// Its moments, to round-off.
void polynomial_moments(const LocalPolynomial& polynomial, std::span<const double> nodes,
                        Moments moments);

/// In each cell i, the value Σ_k shapes[k] · terms[k · stride + i] at the point that s in [-1, 1]
/// stands for.
struct CellSamples {
  std::span<const double> nodes;
  const double* terms = nullptr;
  std::size_t stride = 0;
  double s = 0;
  std::span<const double> shapes;
};

/// How far the samples are, at most, from Σ_k powers[k] t^k, where t maps `range` to [-1, 1]. NaN
/// if a value is not finite. There are at least `max_lanes` cells, and shapes[0] is 1.
double largest_gap(const CellSamples& samples, std::span<const double> powers, Interval range);

}  // namespace primitiva::simd
