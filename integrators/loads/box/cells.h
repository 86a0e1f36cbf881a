#pragma once

#include <primitiva/box_integrator.h>

#include "integrators/core/simd/outer_products.h"
#include "integrators/loads/box/cell_map.h"

namespace primitiva::internal {

/// The inside of a `CellSet`. The aligned cells, whose sides lie along the axes, come first.
struct Cells {
  /// Intervals that follow each other, so that their moments are taken in one call.
  struct Chain {
    std::vector<double> nodes;
    std::vector<std::uint32_t> intervals;
  };
  /// The aligned cells that share their intervals along y and z.
  struct Row {
    std::uint32_t y = 0;
    std::uint32_t z = 0;
  };
  /// An interval along x, and a row.
  using Aligned = simd::ItemPair;
  struct Mapped {
    CellMap map;
    Ranges bounds;
  };
  /// Each run of this many aligned cells has its bounds, so that a small source can pass it by.
  static constexpr std::size_t block_size = 256;

  unsigned dimension = 0;
  unsigned degree = 0;
  std::size_t n_tests = 0;  ///< Of a cell.
  std::vector<double>
      basis;  ///< Row i has the Legendre coefficients of test function i of one axis.
  std::size_t n_slots = 0;

  std::array<std::vector<Interval>, 3> intervals;  ///< The distinct ones along each axis.
  std::array<std::vector<Chain>, 3> chains;
  std::vector<Row> rows;
  std::vector<std::uint32_t> rows_by_z;
  std::vector<Aligned> aligned;
  std::vector<std::uint32_t>
      aligned_slots;  ///< In the order of x, y and z, however a cell is turned.
  std::vector<Ranges> block_bounds;
  double skew = 0;  ///< The largest share of its width by which an aligned cell is no box.

  std::vector<Mapped> mapped;
  std::vector<std::uint32_t> mapped_slots;

  static const Cells& of(const CellSet& set) { return *set.cells_; }

  Ranges box_of(Aligned cell) const {
    const Row row = rows[cell.b];
    return {intervals[0][cell.a], intervals[1][row.y],
            dimension > 2 ? intervals[2][row.z] : Interval()};
  }
  /// Adds a mapped cell's loads, from its Legendre moments, which it overwrites.
  void add_moments(std::size_t cell, std::span<double> moments, std::span<double> loads) const;
  /// Throws unless the arguments of `BoxIntegrator::integrate` fit a source of this dimension.
  void check(unsigned source_dimension, const Placement& placement,
             std::span<const double> loads) const;
};

/// Where a point of the mesh lies for the source.
inline double unplaced(const Placement& placement, unsigned axis, double x) {
  return (x - placement.shift[axis]) / placement.stretch[axis];
}

}  // namespace primitiva::internal
