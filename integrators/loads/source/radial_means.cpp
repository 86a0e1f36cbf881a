#include "integrators/loads/source/radial_means.h"

#include "core/intervals.h"
#include "core/legendre.h"

namespace primitiva::internal {
namespace {

/// The loads of a cell are differences of these means, so they are followed to round-off.
constexpr double means_round_off = 4 * epsilon;
constexpr std::size_t resolved_means_terms = 20;
constexpr int max_ring_depth = 6;
/// Away from ρ = 0, a mean has powers of 1/ρ. So a ring's ends are within this factor.
constexpr double ring_ratio = 2;
/// Between two neighbouring Chebyshev points, this rule is exact to round-off.
constexpr unsigned n_step_points = 16;

}  // namespace

RadialMeans::RadialMeans(const AxisTable& table, unsigned degree)
    : degree_(degree),
      n_modes_(table.modes().size()),
      totals_((degree + 1) * n_modes_),
      error_(means_round_off) {
  const std::vector<double>& knots = table.knots();
  for (std::size_t i = 1; i < knots.size(); ++i) add_rings(table, {knots[i - 1], knots[i]}, 0);
}

void RadialMeans::append_integrals(const AxisTable& table, Interval range, unsigned degree,
                                   std::vector<double>& out) {
  const GaussRule& rule = gauss_rule(n_step_points);
  const std::size_t n_modes = table.modes().size();
  const std::size_t first = out.size();
  out.resize(first + (degree + 1) * n_modes);
  const Interval radii{std::sqrt(range.lo), std::sqrt(range.hi)};
  for (unsigned q = 0; q < n_step_points; ++q) {
    const double r = from_local(radii, rule.points[q]);
    for (std::size_t mode = 0; mode < n_modes; ++mode) {
      double mass = 0.5 * radii.width() * rule.weights[q] * table.modes()[mode](r * r);
      for (unsigned k = 0; k <= degree; ++k) out[first + k * n_modes + mode] += mass *= r;
    }
  }
}

void RadialMeans::add_rings(const AxisTable& table, Interval range, int depth) {
  if (range.lo > 0 && range.hi > ring_ratio * range.lo) {
    const double middle = std::sqrt(range.lo) * std::sqrt(range.hi);
    add_rings(table, {range.lo, middle}, depth);
    return add_rings(table, {middle, range.hi}, depth);
  }
  std::array<double, max_terms + 1> ends{};
  std::vector<double> steps;
  for (std::size_t i = 0; i <= max_terms; ++i) {
    ends[i] = i < max_terms ? from_local(range, chebyshev_point(i, max_terms)) : range.hi;
    append_integrals(table, {i > 0 ? ends[i - 1] : range.lo, ends[i]}, degree_, steps);
  }
  Ring ring{range, 1, {}};
  std::vector<double> totals = totals_;
  std::array<double, max_terms> sizes{};
  for (std::size_t c = 0; c < totals.size(); ++c) {
    const std::size_t k = c / n_modes_;
    std::array<long double, max_terms> means{};
    long double sum = totals[c];
    for (std::size_t i = 0; i < max_terms; ++i)
      means[i] = (sum += steps[i * totals.size() + c]) /
                 std::pow(ends[i], 0.5 * static_cast<double>(k) + 1);
    totals[c] = static_cast<double>(sum + steps[max_terms * totals.size() + c]);
    const std::array<long double, n_terms> series = chebyshev_series(means);
    for (std::size_t i = 0; i < max_terms; ++i)
      sizes[i] += table.shares()[c % n_modes_] * std::abs(ring.series.emplace_back(series[i]));
  }
  // Where the source only begins, its means count against those that follow.
  const double size = std::max(std::ranges::max(sizes), 0.1 / table.support().hi);
  for (std::size_t i = 0; i < max_terms; ++i)
    if (sizes[i] > means_round_off * size) ring.n_terms = i + 1;
  if (ring.n_terms > resolved_means_terms && depth < max_ring_depth) {
    add_rings(table, {range.lo, centre(range)}, depth + 1);
    return add_rings(table, {centre(range), range.hi}, depth + 1);
  }
  // A ring near the axis has little of the mass.
  error_ = std::max(error_, sizes.back() * range.hi);
  totals_ = totals;
  rings_.push_back(std::move(ring));
}

}  // namespace primitiva::internal
