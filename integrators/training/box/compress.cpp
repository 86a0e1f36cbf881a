#include "integrators/training/box/compress.h"

#include <primitiva/interruption.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/sums.h"

namespace primitiva::internal {
namespace {

/// Unlike a plain sum, this may be taken in several lanes.
double product_of(std::span<const double> a, std::span<const double> b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

/// Takes the part along `unit` out of the column, and returns its factor.
double remove_part(std::span<double> column, std::span<const double> unit) {
  const double factor = product_of(column, unit);
  for (std::size_t i = 0; i < column.size(); ++i) column[i] -= factor * unit[i];
  return factor;
}

void normalise(std::span<double> column) {
  // The squares of the values themselves may be out of range.
  const double size = size_of(column);
  for (double& value : column) value = size > 0 ? value / size : 1;
  const double norm = std::sqrt(product_of(column, column));
  for (double& value : column) value /= norm;
}

}  // namespace

Compressed compress(std::vector<double> values, std::size_t length, double allowed,
                    std::size_t max_rank) {
  const std::size_t n_columns = values.size() / length;
  const auto column = [&](std::size_t j) { return std::span(values).subspan(j * length, length); };
  std::vector<double> sizes(n_columns);
  for (std::size_t j = 0; j < n_columns; ++j) sizes[j] = size_of(column(j));
  // A column that is this small is left as it is from then on.
  const double negligible = 0.5 * allowed / static_cast<double>(n_columns);

  Compressed result;
  do {
    const auto pivot =
        column(static_cast<std::size_t>(std::ranges::max_element(sizes) - sizes.begin()));
    std::vector<double> unit(pivot.begin(), pivot.end());
    InterruptionScope::poll();
    for (const std::vector<double>& earlier : result.basis) remove_part(unit, earlier);
    normalise(unit);
    for (std::size_t j = 0; j < n_columns; ++j) {
      const bool matters = sizes[j] > negligible;
      result.factors.push_back(matters ? remove_part(column(j), unit) : 0);
      if (matters) sizes[j] = size_of(column(j));
    }
    result.basis.push_back(std::move(unit));
  } while (size_of(sizes) > allowed &&
           result.basis.size() < std::min({length, n_columns, max_rank}));
  return result;
}

}  // namespace primitiva::internal
