// The load of test function (i, j, k) is Σ C[r, s, t] X[r, i] Y[s, j] Z[t, k], where X holds the
// loads of each mode on the cell's interval along x. The sums over s and t are taken once for a row
// of cells.

#include "integrators/loads/box/products.h"

#include <utility>

#include "integrators/core/intervals.h"

namespace primitiva::internal {
namespace {

constexpr std::uint32_t untouched = UINT32_MAX;

/// A block of numbers for each of some items that the source touches.
struct Table {
  std::size_t block = 0;
  std::vector<std::uint32_t> places;  ///< Of each item's block, or `untouched`.
  std::vector<double> values;

  double* add(std::size_t item) {
    places[item] = static_cast<std::uint32_t>(values.size() / block);
    values.resize(values.size() + block);
    return &values[values.size() - block];
  }
  const double* find(std::size_t item) const {
    return places[item] == untouched ? nullptr : &values[places[item] * block];
  }
};

Interval reach_of(const BoxWeights& model, const Placement& placement, unsigned axis) {
  return between(placement.shift[axis] + placement.stretch[axis] * model.box[axis].lo,
                 placement.shift[axis] + placement.stretch[axis] * model.box[axis].hi);
}

/// For each interval, by mode and then by test function.
Table axis_loads(const BoxWeights& model, const Cells& cells, const Placement& placement,
                 unsigned axis) {
  if (axis == cells.dimension) return {1, {0}, {1}};
  const std::size_t n = cells.degree + 1;
  const std::size_t n_modes = model.modes[axis].size();
  const double stretch = placement.stretch[axis];
  const Interval reach = reach_of(model, placement, axis);
  Table table{n_modes * n, std::vector(cells.intervals[axis].size(), untouched), {}};
  std::vector<double> nodes;
  std::vector<double> storage;
  for (const Cells::Chain& chain : cells.chains[axis]) {
    const auto first = std::upper_bound(chain.nodes.begin() + 1, chain.nodes.end(), reach.lo) - 1;
    const auto last = std::lower_bound(first, chain.nodes.end() - 1, reach.hi);
    const auto count = static_cast<std::size_t>(last - first);
    if (count == 0) continue;
    nodes.assign(first, last + 1);
    for (double& node : nodes) node = unplaced(placement, axis, node);
    if (stretch < 0) std::ranges::reverse(nodes);
    if (!simd::ascends(nodes) || !simd::all_finite(nodes))
      throw Error(
          "the source is placed so far away, or so wide or narrow, that doubles cannot tell the "
          "cells apart");
    const std::size_t start = table.values.size();
    for (const std::uint32_t interval :
         std::span(chain.intervals)
             .subspan(static_cast<std::size_t>(first - chain.nodes.begin()), count))
      table.add(interval);
    for (std::size_t r = 0; r < n_modes; ++r) {
      // The expansion leaves alone what lies beyond its domain.
      storage.assign(count * n, 0);
      const Moments moments(storage, cells.degree);
      model.expansion(axis, r).integrate(nodes, moments, {});
      for (std::size_t i = 0; i < n; ++i)
        for (unsigned k = 0; k < n; ++k) {
          const double factor =
              std::abs(stretch) * cells.basis[(stretch < 0 ? n - 1 - i : i) * n + k];
          for (std::size_t c = 0; c < count; ++c)
            table.values[start + c * table.block + r * n + i] +=
                factor * moments(stretch < 0 ? count - 1 - c : c, k);
        }
    }
  }
  return table;
}

/// For each row, by mode along x and then by test function across the row.
Table row_loads(const BoxWeights& model, const Cells& cells, const Placement& placement) {
  const Table along_y = axis_loads(model, cells, placement, 1);
  const Table along_z = axis_loads(model, cells, placement, 2);
  const std::size_t n = cells.degree + 1;
  const std::size_t nz = cells.dimension > 2 ? n : 1;
  // The pairs of modes along x and y that some term has.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> pairs;
  std::vector<std::size_t> pair_of(model.modes[0].size() * model.modes[1].size(), SIZE_MAX);
  const auto key = [&](const BoxWeights::Term& term) {
    return term.modes[0] + model.modes[0].size() * term.modes[1];
  };
  for (const BoxWeights::Term& term : model.terms)
    if (pair_of[key(term)] == SIZE_MAX) {
      pair_of[key(term)] = pairs.size();
      pairs.emplace_back(term.modes[0], term.modes[1]);
    }

  Table table{model.modes[0].size() * n * nz, std::vector(cells.rows.size(), untouched), {}};
  std::vector<double> plane;
  for (const double* plane_z = nullptr; const std::uint32_t row : cells.rows_by_z) {
    const double* y = along_y.find(cells.rows[row].y);
    const double* z = along_z.find(cells.rows[row].z);
    if (y == nullptr || z == nullptr) continue;
    if (std::exchange(plane_z, z) != z) {
      plane.assign(pairs.size() * nz, 0);
      for (const BoxWeights::Term& term : model.terms)
        for (std::size_t k = 0; k < nz; ++k)
          plane[pair_of[key(term)] * nz + k] +=
              placement.factor * term.factor * z[term.modes[2] * nz + k];
    }
    double* out = table.add(row);
    for (std::size_t p = 0; p < pairs.size(); ++p)
      for (std::size_t k = 0; k < nz; ++k)
        for (std::size_t j = 0; j < n; ++j)
          out[(pairs[p].first * nz + k) * n + j] += plane[p * nz + k] * y[pairs[p].second * n + j];
  }
  return table;
}

/// `N` and `Across` are the counts of test functions along a row and across it, or 0 for any.
template <std::size_t N, std::size_t Across>
std::size_t add_block(const Cells& cells, std::size_t block, const Table& along,
                      const Table& across, std::span<double> loads) {
  const std::size_t n = N > 0 ? N : cells.degree + 1;
  const std::size_t m = N > 0 ? Across : cells.n_tests / n;
  const std::size_t n_modes = along.block / n;
  const std::size_t end = std::min((block + 1) * Cells::block_size, cells.aligned.size());
  std::size_t count = 0;
  std::conditional_t<(N > 0), std::array<double, N * Across>, std::vector<double>> sums{};
  if constexpr (N == 0) sums.resize(n * m);
  for (std::size_t c = block * Cells::block_size; c < end; ++c) {
    const double* x = along.find(cells.aligned[c].x);
    const double* row = across.find(cells.aligned[c].row);
    if (x == nullptr || row == nullptr) continue;
    ++count;
    for (std::size_t j = 0; j < m; ++j)
      for (std::size_t i = 0; i < n; ++i) sums[j * n + i] = row[j] * x[i];
    for (std::size_t r = 1; r < n_modes; ++r)
      for (std::size_t j = 0; j < m; ++j)
        for (std::size_t i = 0; i < n; ++i) sums[j * n + i] += row[r * m + j] * x[r * n + i];
    const std::uint32_t* slots = &cells.aligned_slots[c * n * m];
    for (std::size_t t = 0; t < n * m; ++t) loads[slots[t]] += sums[t];
  }
  return count;
}

}  // namespace

std::size_t add_products(const BoxWeights& model, const Cells& cells, const Placement& placement,
                         std::span<double> loads) {
  if (cells.aligned.empty()) return 0;
  const Table along = axis_loads(model, cells, placement, 0);
  const Table across = row_loads(model, cells, placement);
  if (!simd::all_finite(along.values) || !simd::all_finite(across.values))
    throw Error("the loads overflow");
  constexpr std::array flat{add_block<0, 0>, add_block<2, 2>, add_block<3, 3>, add_block<4, 4>};
  constexpr std::array solid{add_block<0, 0>, add_block<2, 4>, add_block<3, 9>, add_block<4, 16>};
  const auto add =
      (cells.dimension > 2 ? solid : flat)[cells.degree < flat.size() ? cells.degree : 0];
  std::size_t count = 0;
  for (std::size_t block = 0; block < cells.block_bounds.size(); ++block) {
    bool touches = true;
    for (unsigned axis = 0; axis < cells.dimension; ++axis) {
      const Interval reach = reach_of(model, placement, axis);
      touches &= cells.block_bounds[block][axis].lo < reach.hi &&
                 reach.lo < cells.block_bounds[block][axis].hi;
    }
    if (touches) count += add(cells, block, along, across, loads);
  }
  return count;
}

}  // namespace primitiva::internal
