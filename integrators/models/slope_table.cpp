#include "integrators/models/slope_table.h"

#include <primitiva/status.h>

#include "core/intervals.h"
#include "core/sums.h"
#include "integrators/models/hidden_layers.h"

namespace primitiva::internal {
namespace {

/// Enough samples that aliasing stays below the last coefficient kept.
constexpr std::size_t n_samples = 40;
/// Most trained layers need a handful of ranges. This bounds the work on a damaged model.
constexpr double min_range_width = 1.0 / 1024;

void check_divisible(Interval range) {
  if (range.width() < min_range_width) throw Error("the model's hidden units are too steep");
}

long double tail_of(const std::array<long double, n_terms>& series) {
  return std::abs(series[n_terms - 1]) + std::abs(series[n_terms - 2]);
}

void tabulate(const std::vector<Layer>& hidden, Interval range, SlopeTable& table) {
  std::vector<std::array<long double, n_samples>> samples(hidden.back().biases.size());
  for (std::size_t i = 0; i < n_samples; ++i) {
    const auto s = chebyshev_point<long double>(i, n_samples);
    // In long double, so that the expansion adds no round-off to the network's own.
    const auto slopes =
        differentiate<long double>(hidden, {centre(range) + 0.5L * range.width() * s}, 0).slopes;
    for (std::size_t unit = 0; unit < samples.size(); ++unit) samples[unit][i] = slopes[unit];
  }

  std::vector<double> coefficients;
  long double size = 1;
  long double tail = 0;
  for (const auto& values : samples) {
    const auto series = chebyshev_series(values);
    size = std::max(size, std::abs(series[0]) + std::abs(series[1]));
    tail = std::max(tail, tail_of(series));
    const Polynomial polynomial = from_chebyshev(series);
    coefficients.insert(coefficients.end(), polynomial.begin(), polynomial.end());
  }
  if (tail <= 8 * epsilon * size) {
    table.ranges.push_back(range);
    table.coefficients.insert(table.coefficients.end(), coefficients.begin(), coefficients.end());
    return;
  }
  check_divisible(range);
  tabulate(hidden, {range.lo, centre(range)}, table);
  tabulate(hidden, {centre(range), range.hi}, table);
}

}  // namespace

SlopeTable tabulate_slopes(const std::vector<Layer>& hidden) {
  SlopeTable table;
  tabulate(hidden, {-1, 1}, table);
  return table;
}

SlopeExpansion expand_slope(const std::vector<Layer>& hidden, std::span<const double> output,
                            Interval range) {
  std::array<long double, n_samples> samples{};
  double size = 0;
  for (std::size_t i = 0; i < n_samples; ++i) {
    const auto slopes =
        differentiate<double>(hidden, {from_local(range, chebyshev_point(i, n_samples))}, 0).slopes;
    samples[i] = dot(output, slopes);
    double terms = 0;
    for (std::size_t j = 0; j < output.size(); ++j)
      terms += std::abs(output[j]) * (1 + std::abs(slopes[j]));
    size = std::max(size, terms);
  }
  const auto series = chebyshev_series(samples);
  // Far out in a tail, the weights are subnormal and their round-off is absolute.
  const bool converged = tail_of(series) <= 2 * epsilon * size + std::numeric_limits<double>::min();
  if (!converged) check_divisible(range);
  return {from_chebyshev(series), converged};
}

bool is_expandable(const std::vector<Layer>& hidden, std::span<const double> output,
                   Interval range) {
  // With room to spare, as the rounding of x moves the ranges that a model is expanded on.
  if (range.width() < 4 * min_range_width) return false;
  return expand_slope(hidden, output, range).converged ||
         (is_expandable(hidden, output, {range.lo, centre(range)}) &&
          is_expandable(hidden, output, {centre(range), range.hi}));
}

}  // namespace primitiva::internal
