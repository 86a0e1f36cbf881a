#include "integrators/loads/cells/lagrange.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/bernstein.h"

namespace primitiva::internal {

std::vector<double> lobatto_nodes(unsigned degree) {
  std::vector<double> points;
  for (unsigned i = 0; i <= degree; ++i)
    points.push_back(0.5 +
                     0.5 * std::sin(std::numbers::pi * (static_cast<double>(i) / degree - 0.5)));
  return points;
}

std::vector<double> lagrange_in_legendre(std::span<const double> nodes) {
  const std::size_t n = nodes.size();
  std::vector<double> rows;
  for (std::size_t i = 0; i < n; ++i) {
    std::vector<long double> product(n + 1);
    product[0] = 1;
    for (std::size_t j = 0; j < n; ++j) {
      if (j == i) continue;
      std::vector<long double> next(n + 1);
      for (std::size_t k = 0; k < n; ++k) {
        // t P_k = ((k + 1) P_{k+1} + k P_{k−1}) / (2k + 1).
        const long double up =
            static_cast<long double>(k + 1) / static_cast<long double>(2 * k + 1);
        const long double term = product[k] / (2.0L * nodes[i] - 2 * nodes[j]);
        next[k + 1] += up * term;
        next[k] -= (2.0L * nodes[j] - 1) * term;
        if (k > 0) next[k - 1] += (1 - up) * term;
      }
      product = next;
    }
    for (std::size_t k = 0; k < n; ++k) rows.push_back(static_cast<double>(product[k]));
  }
  return rows;
}

std::vector<double> values_to_bernstein(std::span<const double> nodes) {
  const std::size_t n = nodes.size();
  std::vector<double> matrix(n * n);
  for (std::size_t i = 0; i < n; ++i) {
    // Entry k stands before s^k (1 − s)^(degree − k), and s − a = (1 − a) s − a (1 − s).
    std::vector<long double> product(n);
    product[0] = 1;
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t k = j == i ? 0 : n; k-- > 0;)
        product[k] = ((k > 0 ? (1.0L - nodes[j]) * product[k - 1] : 0) - nodes[j] * product[k]) /
                     (static_cast<long double>(nodes[i]) - nodes[j]);
    for (std::size_t k = 0; k < n; ++k)
      matrix[k * n + i] =
          static_cast<double>(product[k] / binomials(static_cast<unsigned>(n - 1))[k]);
  }
  return matrix;
}

void transform_axes(std::span<double> values, unsigned dimension, std::span<const double> matrix) {
  const auto n = static_cast<std::size_t>(std::sqrt(matrix.size()));
  const std::size_t n_lines = values.size() / n;
  boost::container::small_vector<double, 64> turned(values.size(), boost::container::default_init);
  // Each pass makes the next axis the fastest.
  for (unsigned axis = 0; axis < dimension; ++axis) {
    for (std::size_t line = 0; line < n_lines; ++line)
      for (std::size_t i = 0; i < n; ++i) {
        double sum = 0;
        for (std::size_t k = 0; k < n; ++k) sum += matrix[i * n + k] * values[line * n + k];
        turned[i * n_lines + line] = sum;
      }
    std::copy_n(turned.data(), values.size(), values.begin());
  }
}

}  // namespace primitiva::internal
