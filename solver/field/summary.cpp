#include "core/intervals.h"
#include "core/ordered_doubles.h"
#include "core/sums.h"
#include "solver/field/field.h"

namespace primitiva::internal {
namespace {

using Summary = Solution::Summary;

/// A block is summed plainly, in lanes that do not wait for each other.
constexpr std::size_t block_size = 256;
constexpr std::size_t n_lanes = 4;
/// Enough to separate the extremes of a polynomial.
constexpr std::size_t samples_per_degree = 4;
/// These find the place of an extreme to 1e-8 of a cell, and so its value to round-off.
constexpr int value_steps = 40;

/// Of the straight lines between the nodes.
Summary at_nodes(const PiecewisePolynomial& u) {
  const std::span<const double> x = u.mesh().nodes();
  const std::span<const double> values = u.terms().column(0);
  std::array<double, n_lanes> least{};
  least.fill(u.at_node(u.n_cells()));
  std::array<double, n_lanes> most = least;
  CompensatedSum twice;
  std::size_t i = 0;
  while (i + block_size < values.size()) {
    std::array<double, n_lanes> sums{};
    for (const std::size_t end = i + block_size; i < end; i += n_lanes)
      for (std::size_t k = 0; k < n_lanes; ++k) {
        sums[k] += (x[i + k + 1] - x[i + k]) * (values[i + k] + values[i + k + 1]);
        least[k] = std::min(values[i + k], least[k]);
        most[k] = std::max(values[i + k], most[k]);
      }
    twice.add(std::reduce(sums.begin(), sums.end()));
  }
  for (; i < values.size(); ++i) {
    twice.add(u.cell(i).width() * (values[i] + u.at_node(i + 1)));
    least[0] = std::min(values[i], least[0]);
    most[0] = std::max(values[i], most[0]);
  }
  return {0.5 * twice.value(), std::ranges::min(least), std::ranges::max(most)};
}

/// The largest of `sign` · u inside a cell.
double peak_in(const PiecewisePolynomial& u, std::size_t cell, double sign) {
  const std::vector<double> powers = u.powers(cell);
  const auto depth = [&](double s) {
    return -sign * std::accumulate(powers.rbegin(), powers.rend(), 0.0,
                                   [s](double sum, double power) { return sum * s + power; });
  };
  const std::vector<double> s = even_steps({-1, 1}, samples_per_degree * u.degree() + 1);
  std::vector<double> depths(s.size());
  std::ranges::transform(s, depths.begin(), depth);
  const auto best = static_cast<std::size_t>(std::ranges::min_element(depths) - depths.begin());
  // An end at which u still climbs is a node, which has been counted.
  if (std::abs(s[best]) == 1 && sign * s[best] * u.slope(cell, s[best]) >= 0) return -infinity;
  const Interval around{s[std::max<std::size_t>(best, 1) - 1], s[std::min(best + 1, s.size() - 1)]};
  return sign * u.value(cell, lowest_point(around, depth, value_steps));
}

Summary on_mesh(const PiecewisePolynomial& u) {
  Summary summary = at_nodes(u);
  if (u.degree() == 1) return summary;
  LegendreArray heights{};
  for (unsigned k = 2; k <= u.degree(); ++k) heights[k] = mode_height(k);
  const double round_off = 2 * epsilon * largest_abs({summary.min, summary.max});
  CompensatedSum integral(summary.integral);
  for (std::size_t i = 0; i < u.n_cells(); ++i) {
    const double right = u.at_right_end(i);
    // Of the higher terms, only P_2 − P_0 has a mean.
    integral.add(u.cell(i).width() * (0.5 * (right - u.at_node(i + 1)) - u.terms()(i, 2)));
    summary.min = std::min(summary.min, right);
    summary.max = std::max(summary.max, right);
    double bulge = 0;
    for (unsigned k = 2; k <= u.degree(); ++k) bulge += heights[k] * std::abs(u.terms()(i, k));
    const Interval ends = between(u.at_node(i), right);
    if (ends.hi + bulge > summary.max + round_off)
      summary.max = std::max(summary.max, peak_in(u, i, 1));
    if (ends.lo - bulge < summary.min - round_off)
      summary.min = std::min(summary.min, -peak_in(u, i, -1));
  }
  summary.integral = integral.value();
  return summary;
}

}  // namespace
}  // namespace primitiva::internal

primitiva::Solution::Summary primitiva::Solution::summary() const {
  const internal::PiecewisePolynomial& u = field_->u;
  Summary summary = internal::on_mesh(u);
  if (std::isinf(field_->domain.width())) summary.integral = internal::not_a_number;
  for (const double end : {u.at_node(0), u.at_node(u.n_cells())})
    if (std::abs(end) > field_->grows_beyond)
      (end > 0 ? summary.max : summary.min) = std::copysign(internal::infinity, end);
  return summary;
}
