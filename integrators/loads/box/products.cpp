// The load of test function (i, j, k) is Σ C[r, s, t] X[r, i] Y[s, j] Z[t, k], where X holds the
// loads of each mode on the cell's interval along x. The sums over s and t are taken once for a row
// of cells.

#include "integrators/loads/box/products.h"

#include <utility>

#include "core/intervals.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

constexpr std::uint32_t untouched = simd::Blocks::none;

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

Interval reach_along(const Factors& model, const Placement& placement, unsigned axis) {
  const Interval reach =
      between(placement.shift[axis] + placement.stretch[axis] * model.box[axis].lo,
              placement.shift[axis] + placement.stretch[axis] * model.box[axis].hi);
  // However narrow it is, it reaches into the cells on both sides of a node.
  return {std::nextafter(reach.lo, -infinity), std::nextafter(reach.hi, infinity)};
}

/// For each interval, by mode and then by test function.
Table axis_loads(const Factors& model, const CellData& cells, const Placement& placement,
                 unsigned axis) {
  if (axis == cells.dimension) return {1, {0}, {1}};
  const std::size_t n = cells.degree + 1;
  const std::size_t n_modes = model.modes[axis].size();
  const double stretch = placement.stretch[axis];
  const Interval reach = reach_along(model, placement, axis);
  Table table{n_modes * n, std::vector(cells.intervals[axis].size(), untouched), {}};
  std::vector<double> nodes;
  std::vector<double> storage;
  for (const CellData::Chain& chain : cells.chains[axis]) {
    const auto first = std::upper_bound(chain.nodes.begin() + 1, chain.nodes.end(), reach.lo) - 1;
    const auto last = std::lower_bound(first, chain.nodes.end() - 1, reach.hi);
    const auto count = static_cast<std::size_t>(last - first);
    if (count == 0) continue;
    nodes.assign(first, last + 1);
    for (double& node : nodes) node = (node - placement.shift[axis]) / stretch;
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
      model.modes[axis][r]->integrate(nodes, moments, {});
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
Table row_loads(const Factors& model, const CellData& cells, const Placement& placement) {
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

  const std::size_t width = simd::OuterProducts::padded(n * nz);
  Table table{model.modes[0].size() * width, std::vector(cells.rows.size(), untouched), {}};
  table.values.reserve(table.block * static_cast<std::size_t>(
                                         std::ranges::count_if(cells.rows, [&](CellData::Row row) {
                                           return along_y.find(row.y) != nullptr &&
                                                  along_z.find(row.z) != nullptr;
                                         })));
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
          out[pairs[p].first * width + k * n + j] += plane[p * nz + k] * y[pairs[p].second * n + j];
  }
  return table;
}

}  // namespace

LoadReport add_products(const Factors& model, const CellData& cells, const Placement& placement,
                        std::span<double> loads) {
  if (cells.aligned.empty()) return {};
  const Table along = axis_loads(model, cells, placement, 0);
  const Table across = row_loads(model, cells, placement);
  if (!simd::all_finite(along.values) || !simd::all_finite(across.values))
    throw Error("the loads overflow");
  const std::size_t n = cells.degree + 1;
  const simd::OuterProducts products{n,
                                     cells.n_tests / n,
                                     model.modes[0].size(),
                                     {along.places.data(), along.values.data()},
                                     {across.places.data(), across.values.data()}};
  LoadReport report;
  for (std::size_t block = 0; block < cells.block_bounds.size(); ++block) {
    bool touches = true;
    for (unsigned axis = 0; axis < cells.dimension; ++axis) {
      const Interval reach = reach_along(model, placement, axis);
      touches &= cells.block_bounds[block][axis].lo < reach.hi &&
                 reach.lo < cells.block_bounds[block][axis].hi;
    }
    const std::size_t first = block * CellData::block_size;
    if (touches)
      report.exact_cells += add_outer_products(
          products,
          std::span(cells.aligned)
              .subspan(first, std::min(CellData::block_size, cells.aligned.size() - first)),
          &cells.aligned_slots[first * cells.n_tests], loads.data(), report.deposited);
  }
  return report;
}

}  // namespace primitiva::internal
