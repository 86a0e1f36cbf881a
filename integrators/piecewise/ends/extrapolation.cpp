// Promises a remainder only for terms that fall with one sign. Its error is how far the estimates
// from fewer terms differ, summed as a geometric series; where they cannot be compared, it is
// infinite.

#include "integrators/piecewise/ends/extrapolation.h"

#include <vector>
#include "core/doubles.h"

namespace primitiva::internal {
namespace {

/// How many geometric sequences are removed at most; more only amplifies noise.
constexpr std::size_t max_order = 5;
/// An estimate is judged by how far this many before it differ.
constexpr std::size_t n_witnesses = 3;
/// Sequences this long are also judged by an estimate from far back, which exposes a creep that is
/// slower than geometric.
constexpr std::size_t long_sequence = 100;

using Column = std::vector<long double>;

/// The even columns of the table. Entry i of column k uses the partial sums i … i + 2k + 2.
std::vector<Column> epsilon_table(std::span<const double> terms) {
  // Measured from the last partial sum, so that a small remainder keeps its digits.
  Column current(terms.size() + 1);
  for (std::size_t i = terms.size(); i-- > 0;) current[i] = current[i + 1] - terms[i];
  Column previous(current.size());
  std::vector<Column> columns;
  for (std::size_t step = 1; step <= 2 * max_order && current.size() > 1; ++step) {
    Column next(current.size() - 1);
    for (std::size_t i = 0; i < next.size(); ++i)
      next[i] = previous[i + 1] + 1 / (current[i + 1] - current[i]);
    previous = std::move(current);
    current = std::move(next);
    if (step % 2 == 0) columns.push_back(current);
  }
  return columns;
}

Remainder judge(const Column& column, std::size_t i, double ratio) {
  long double spread = 0;
  for (std::size_t back = 1; back <= n_witnesses; ++back)
    spread += std::abs(column[i] - column[i - back]);
  if (i > long_sequence) spread += 4 * std::abs(column[i] - column[i - i / 4]) * (1 - ratio);
  const auto value = static_cast<double>(column[i]);
  return {value, (static_cast<double>(spread) + 4 * epsilon * std::abs(value)) / (1 - ratio)};
}

}  // namespace

Remainder extrapolate(std::span<const double> terms) {
  if (terms.size() < 2) return {};
  // The algorithm would sum a divergent sequence too.
  const double ratio = terms.back() / terms[terms.size() - 2];
  if (!(ratio > 0 && ratio < 1)) return {};

  // Late terms are the noisiest, but only they have seen everything. So an estimate from earlier
  // terms counts only while it agrees with the later ones.
  Remainder best;
  const std::vector<Column> columns = epsilon_table(terms);
  for (std::size_t unused = 0; unused < std::min(terms.size(), long_sequence / 2); ++unused)
    for (const Column& column : columns) {
      if (column.size() <= unused + n_witnesses) break;
      const Remainder candidate = judge(column, column.size() - 1 - unused, ratio);
      if (candidate.error < best.error && std::abs(candidate.value - best.value) <= best.error)
        best = candidate;
    }
  return best;
}

}  // namespace primitiva::internal
