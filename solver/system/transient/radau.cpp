#include "solver/system/transient/radau.h"

#include "core/legendre.h"
#include "solver/system/space/dense.h"

namespace primitiva::internal::typed {
namespace {

/// The roots of P_s − P_(s−1), of which one lies between each two Gauss points.
std::vector<double> radau_places(unsigned n) {
  const std::vector<double>& gauss = gauss_rule(n).points;
  const auto is_positive = [n](double s) {
    const LegendreArray p = legendre_values(n, s);
    return p[n] > p[n - 1];
  };
  std::vector<double> places;
  for (unsigned i = 0; i + 1 < n; ++i) {
    double lo = gauss[i];
    double hi = gauss[i + 1];
    for (int round = 0; round < std::numeric_limits<double>::digits; ++round)
      (is_positive((lo + hi) / 2) == is_positive(gauss[i]) ? lo : hi) = (lo + hi) / 2;
    places.push_back((1 + lo) / 2);
  }
  places.push_back(1);
  return places;
}

std::vector<double> by_rows(const Matrix& matrix) {
  const Matrix transposed = matrix.transpose();
  return {transposed.data(), transposed.data() + transposed.size()};
}

Radau make_radau(unsigned n) {
  Radau radau{.n = n, .places = radau_places(n)};
  const std::vector<double>& c = radau.places;
  const auto product = [&](unsigned i) {
    double value = c[i];
    for (unsigned k = 0; k < n; ++k) value *= k != i ? c[i] - c[k] : 1;
    return value;
  };
  Matrix slopes = zeros(n, n);
  Matrix changes = zeros(n, n);
  for (unsigned i = 0; i < n; ++i) {
    const LegendreArray p = legendre_values(n, 2 * c[i] - 1);
    radau.legendre.insert(radau.legendre.end(), p.begin(), p.begin() + n);
    slopes(i, i) = 1 / c[i];
    for (unsigned j = 0; j < n; ++j) {
      changes(i, j) = p[j + 1] + (j % 2 == 0 ? 1 : -1);
      if (j == i) continue;
      slopes(i, j) = product(i) / product(j) / (c[i] - c[j]);
      slopes(i, i) += 1 / (c[i] - c[j]);
    }
  }
  const Matrix identity = Matrix::Identity(n, n);
  const auto [modes, blocks] = real_eigenbasis(slopes);
  radau.slopes = by_rows(slopes);
  radau.to_terms = by_rows(quotient(changes, identity).value_or(identity));
  radau.from_modes = by_rows(modes);
  radau.to_modes = by_rows(quotient(modes, identity).value_or(identity));
  for (unsigned k = 0; k < n; k += 2)
    radau.eigenvalues.emplace_back(blocks(k, k), -blocks(k, k + 1));
  return radau;
}

}  // namespace

const Radau& Radau::of(unsigned n_stages) {
  thread_local std::array<Radau, max_stages + 1> methods;
  Radau& method = methods.at(n_stages);
  if (method.n == 0) method = make_radau(n_stages);
  return method;
}

std::vector<double> Radau::interpolation(double share) const {
  std::vector<double> factors(n);
  lagrange_weights(places, share, factors.data());
  for (unsigned i = 0; i < n; ++i) factors[i] *= share / places[i];
  return factors;
}

void lagrange_weights(std::span<const double> places, double at, double* weights) {
  for (std::size_t i = 0; i < places.size(); ++i) {
    double above = 1;
    double below = 1;
    for (std::size_t k = 0; k < places.size(); ++k) {
      above *= k != i ? at - places[k] : 1;
      below *= k != i ? places[i] - places[k] : 1;
    }
    weights[i] = above / below;
  }
}

}  // namespace primitiva::internal::typed
