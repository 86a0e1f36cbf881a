#include "solver/field/piecewise_polynomial.h"

#include <utility>

#include "core/intervals.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {

std::size_t PiecewisePolynomial::cell_at(double x) const {
  const auto inner = mesh_.nodes().subspan(1, n_cells() - 1);
  return static_cast<std::size_t>(std::ranges::upper_bound(inner, x) - inner.begin());
}

std::size_t PiecewisePolynomial::cell_at(double x, std::size_t first) const {
  const auto nodes = mesh_.nodes();
  // On a mesh that is nearly even, this guess saves a dozen cache misses.
  const double ahead = std::min((x - nodes[first]) / cell(first).width() - 0.5,
                                static_cast<double>(n_cells() - 1 - first));
  if (const std::size_t guess = first + static_cast<std::size_t>(std::max(ahead, 0.0));
      nodes[guess] <= x)
    first = guess;
  std::size_t reach = 1;
  for (; first + reach < n_cells() && nodes[first + reach] <= x; reach *= 2) first += reach;
  const auto inner = nodes.subspan(first + 1, std::min(reach, n_cells() - first) - 1);
  return first + static_cast<std::size_t>(std::ranges::upper_bound(inner, x) - inner.begin());
}

double PiecewisePolynomial::value(std::size_t cell, double s) const {
  double rise = terms_(cell, 1) * (0.5 + 0.5 * s);
  if (degree_ > 1) {
    const LegendreArray legendre = legendre_values(degree_, s);
    for (unsigned k = 2; k <= degree_; ++k)
      rise += terms_(cell, k) * (legendre[k] - legendre[k - 2]);
  }
  return terms_(cell, 0) + rise;
}

double PiecewisePolynomial::mean_value(std::size_t i, double x) const {
  const Interval range = cell(i);
  if (x != range.lo) return value(i, to_local(range, x));
  return may_jump_ && i > 0 ? 0.5 * (at_right_end(i - 1) + at_node(i)) : at_node(i);
}

double PiecewisePolynomial::mean_slope(std::size_t i, double x) const {
  const Interval range = cell(i);
  const double own = slope(i, to_local(range, x));
  return x == range.lo && i > 0 ? 0.5 * (own + slope(i - 1, 1)) : own;
}

double PiecewisePolynomial::slope(std::size_t cell, double s) const {
  const LegendreArray legendre = legendre_values(degree_, s);
  double sum = terms_(cell, 1);
  for (unsigned k = 2; k <= degree_; ++k) sum += terms_(cell, k) * (4 * k - 2) * legendre[k - 1];
  return sum / this->cell(cell).width();
}

LegendreArray PiecewisePolynomial::shapes(double s) const {
  const LegendreArray legendre = legendre_values(degree_, s);
  LegendreArray shapes{1, 0.5 + 0.5 * s};
  for (unsigned k = 2; k <= degree_; ++k) shapes[k] = legendre[k] - legendre[k - 2];
  return shapes;
}

std::vector<double> PiecewisePolynomial::powers(std::size_t cell) const {
  std::vector<double> powers(degree_ + 1);
  LegendreArray before{1};  // The powers in P_{k−2}, and in P_{k−1}.
  LegendreArray last{0, 1};
  for (unsigned k = 2; k <= degree_; ++k) {
    LegendreArray next{};
    for (unsigned j = 0; j <= k; ++j) {
      next[j] = next_legendre(k - 1, 1, j > 0 ? last[j - 1] : 0, before[j]);
      powers[j] += terms_(cell, k) * (next[j] - before[j]);
    }
    before = std::exchange(last, next);
  }
  powers[1] += 0.5 * terms_(cell, 1);
  powers[0] += 0.5 * terms_(cell, 1);
  powers[0] += terms_(cell, 0);
  return powers;
}

double PiecewisePolynomial::largest() const {
  double largest = std::abs(last_value_);
  for (std::size_t i = 0; i < n_cells(); ++i) {
    largest = max_or_nan(largest, std::abs(terms_(i, 0)));
    if (degree_ > 1)
      for (const double s : {-0.5, 0.0, 0.5}) largest = max_or_nan(largest, std::abs(value(i, s)));
  }
  return largest;
}

bool PiecewisePolynomial::is_finite() const {
  return std::isfinite(last_value_) &&
         simd::all_finite({terms_.column(0).data(), n_cells() * (degree_ + 1)});
}

double mode_height(unsigned k) { return 1.61 / std::sqrt(k - 0.85); }

}  // namespace primitiva::internal
