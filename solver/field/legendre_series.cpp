#include "solver/field/legendre_series.h"

#include <utility>

#include "core/legendre.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

static_assert(LegendreSeries::capacity <= legendre_factors.size());

constexpr auto odd_inverses = [] {
  std::array<double, LegendreSeries::capacity> table{};
  for (unsigned k = 0; k < table.size(); ++k) table[k] = 1 / (2 * k + 1.0);
  return table;
}();

/// Calls `visit(k, P_k(s))` for each k below `count`.
template <class Visit>
void for_each_legendre(unsigned count, double s, const Visit& visit) {
  double before = 0;
  double value = 1;
  for (unsigned k = 0; k < count; ++k) {
    visit(k, value);
    before = std::exchange(value, next_legendre(k, s, value, before));
  }
}

/// For each of that many Gauss points, what its value adds to each term.
const std::vector<double>& transform_of(unsigned size) {
  thread_local std::array<std::vector<double>, LegendreSeries::capacity + 1> transforms;
  std::vector<double>& rows = transforms[size];
  if (!rows.empty()) return rows;
  const GaussRule& rule = gauss_rule(size);
  rows.reserve(std::size_t{size} * size);
  for (unsigned q = 0; q < size; ++q)
    for_each_legendre(size, rule.points[q], [&](unsigned k, double legendre) {
      rows.push_back((k + 0.5) * rule.weights[q] * legendre);
    });
  return rows;
}

}  // namespace

std::vector<double> legendre_table(unsigned count, std::span<const double> places) {
  std::vector<double> table(count * places.size());
  for (std::size_t q = 0; q < places.size(); ++q)
    for_each_legendre(count, places[q], [&](unsigned k, double legendre) {
      table[k * places.size() + q] = legendre;
    });
  return table;
}

LegendreSeries LegendreSeries::through(std::span<const double> values) {
  LegendreSeries series{.size = static_cast<unsigned>(values.size())};
  if (!values.empty())
    simd::combine_rows(transform_of(series.size).data(), values,
                       std::span(series.terms).first(series.size));
  return series;
}

double LegendreSeries::operator()(double s) const {
  double sum = 0;
  for_each_legendre(size, s, [&](unsigned k, double legendre) { sum += terms[k] * legendre; });
  return sum;
}

void LegendreSeries::evaluate(std::span<const double> places, double* values) const {
  // A few at once, as each step of the recurrence waits for the last.
  constexpr std::size_t n_lanes = 4;
  for (std::size_t first = 0; first < places.size(); first += n_lanes) {
    const std::size_t count = std::min(n_lanes, places.size() - first);
    std::array<double, n_lanes> s{};
    std::array<double, n_lanes> before{};
    std::array<double, n_lanes> legendre{1, 1, 1, 1};
    std::array<double, n_lanes> sums{};
    for (std::size_t q = 0; q < n_lanes; ++q) s[q] = places[first + std::min(q, count - 1)];
    for (unsigned k = 0; k < size; ++k)
      for (std::size_t q = 0; q < n_lanes; ++q) {
        sums[q] += terms[k] * legendre[q];
        before[q] = std::exchange(legendre[q], next_legendre(k, s[q], legendre[q], before[q]));
      }
    for (std::size_t q = 0; q < count; ++q) values[first + q] = sums[q];
  }
}

void LegendreSeries::integrate(double half, double start) {
  const auto part = [&](unsigned k) { return k < size ? half * terms[k] * odd_inverses[k] : 0; };
  double before = start + part(0);
  for (unsigned k = 0; k <= size; ++k) {
    const double own = part(k);
    terms[k] = before - part(k + 1);
    before = own;
  }
  ++size;
}

void LegendreSeries::differentiate(double half) {
  std::array<double, capacity> slopes{};
  std::array<double, 2> tails{};
  for (unsigned k = size; k-- > 1;) slopes[k - 1] = (2 * k - 1) * (tails[k % 2] += terms[k]) / half;
  terms = slopes;
  size -= size > 0 ? 1 : 0;
}

}  // namespace primitiva::internal
