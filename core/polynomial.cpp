#include "core/polynomial.h"

namespace primitiva::internal {

double value_at(const Polynomial& polynomial, double t) {
  // Even and odd powers apart: two short chains of multiply-adds run side by side.
  double even = 0;
  double odd = 0;
  for (std::size_t k = n_terms; k > 0; k -= 2) {
    even = even * (t * t) + polynomial[k - 2];
    odd = odd * (t * t) + polynomial[k - 1];
  }
  return even + t * odd;
}

double integral_to(const Polynomial& polynomial, double t) {
  Polynomial integrated;
  for (unsigned k = 0; k < n_terms; ++k) integrated[k] = polynomial[k] / (k + 1);
  return t * value_at(integrated, t);
}

std::array<long double, n_terms> chebyshev_series(std::span<const long double> values) {
  std::array<long double, n_terms> series{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] == 0) continue;
    const auto t = chebyshev_point<long double>(i, values.size());
    long double previous = t;
    long double current = 1;
    for (std::size_t k = 0; k < n_terms; ++k) {
      series[k] += (k == 0 ? 1 : 2) * values[i] * current / static_cast<long double>(values.size());
      previous = 2 * t * current - previous;
      std::swap(previous, current);
    }
  }
  return series;
}

Polynomial from_chebyshev(std::span<const long double> series) {
  using Powers = std::array<long double, n_terms + 1>;
  Powers sum{};
  Powers previous{0, 1};
  Powers current{1};
  for (const long double coefficient : series) {
    for (std::size_t k = 0; k < n_terms; ++k) {
      sum[k] += coefficient * current[k];
      previous[k] = (k == 0 ? 0 : 2 * current[k - 1]) - previous[k];
    }
    std::swap(previous, current);
  }
  Polynomial result;
  for (std::size_t k = 0; k < n_terms; ++k) result[k] = static_cast<double>(sum[k]);
  return result;
}

}  // namespace primitiva::internal
