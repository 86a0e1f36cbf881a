#include "solver/nonlinear/space/series.h"

#include "integrators/core/legendre.h"

namespace primitiva::internal::typed {
namespace {

/// k / (k + 1), so that P(k+1) = s P(k) + ratio · (s P(k) − P(k−1)).
constexpr auto ratios = [] {
  std::array<double, Series::capacity> table{};
  for (unsigned k = 0; k < table.size(); ++k) table[k] = k / (k + 1.0);
  return table;
}();

/// Calls `visit(k, P_k(s))` for each k below `count`.
template <class Visit>
void for_each_legendre(unsigned count, double s, const Visit& visit) {
  double before = 0;
  double value = 1;
  for (unsigned k = 0; k < count; ++k) {
    visit(k, value);
    const double next = (1 + ratios[k]) * s * value - ratios[k] * before;
    before = value;
    value = next;
  }
}

}  // namespace

Series Series::through(std::span<const double> values) {
  Series series{.size = static_cast<unsigned>(values.size())};
  if (values.empty()) return series;
  const GaussRule& rule = gauss_rule(series.size);
  for (unsigned q = 0; q < series.size; ++q)
    for_each_legendre(series.size, rule.points[q], [&](unsigned k, double legendre) {
      series.terms[k] += (k + 0.5) * rule.weights[q] * values[q] * legendre;
    });
  return series;
}

double Series::operator()(double s) const {
  double sum = 0;
  for_each_legendre(size, s, [&](unsigned k, double legendre) { sum += terms[k] * legendre; });
  return sum;
}

void Series::integrate(double half, double start) {
  std::array<double, capacity> sums{start + half * terms[0]};
  for (unsigned k = 0; k < size; ++k) {
    const double part = half * terms[k] / (2 * k + 1);
    sums[k + 1] += part;
    if (k > 0) sums[k - 1] -= part;
  }
  terms = sums;
  ++size;
}

void Series::differentiate(double half) {
  std::array<double, capacity> slopes{};
  std::array<double, 2> tails{};
  for (unsigned k = size; k-- > 1;) slopes[k - 1] = (2 * k - 1) * (tails[k % 2] += terms[k]) / half;
  terms = slopes;
  size -= size > 0 ? 1 : 0;
}

}  // namespace primitiva::internal::typed
