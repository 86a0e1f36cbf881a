#pragma once

#include <primitiva/box_integrator.h>

#include <mutex>

#include "integrators/loads/cells/cell_map.h"
#include "integrators/loads/cells/cell_tree.h"
#include "integrators/simd/outer_products.h"

namespace primitiva::internal {

/// The inside of a `CellSet`. The aligned cells, whose sides lie along the axes, come first.
struct CellData : CellKind {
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
    std::size_t first = 0;  ///< Of its `points`.
    unsigned degree = 1;
    bool is_flipped = false;
  };
  /// Each run of this many aligned cells has its bounds, so that a small source can pass it by.
  static constexpr std::size_t block_size = 256;

  unsigned degree = 0;
  std::size_t n_products = 0;  ///< Of Lagrange polynomials, on a cell.
  std::size_t n_tests = 0;
  /// Row i has the Legendre coefficients of Lagrange polynomial i.
  std::vector<double> basis;
  std::vector<Coordinates> simplex_nodes;  ///< Of each product, on the unit simplex.
  std::size_t n_slots = 0;

  std::array<std::vector<Interval>, 3> intervals;  ///< The distinct ones along each axis.
  std::array<std::vector<Chain>, 3> chains;
  std::vector<Row> rows;
  std::vector<std::uint32_t> rows_by_z;
  std::vector<Aligned> aligned;
  /// In the order of x, y and z, however a cell is turned.
  std::vector<std::uint32_t> aligned_slots;
  std::vector<Ranges> block_bounds;
  double skew = 0;  ///< The largest share of its width by which an aligned cell is no box.

  std::vector<Mapped> mapped;
  /// The vertices of a cell of degree 1. Any other has an origin, and then its control points as
  /// offsets from that.
  std::vector<Coordinates> points;
  std::vector<std::uint32_t> mapped_slots;

  static const CellData& of(const CellSet& set) { return *set.cells_; }

  Ranges box_of(Aligned cell) const {
    const Row row = rows[cell.b];
    return {intervals[0][cell.a], intervals[1][row.y],
            dimension > 2 ? intervals[2][row.z] : Interval()};
  }
  std::size_t size() const { return aligned.size() + mapped.size(); }
  void check_length(std::span<const double> loads) const {
    if (loads.size() < n_slots) throw Error("the array of loads is too short for these cells");
  }
  CellMap map_of(std::size_t cell) const;
  bool is_flipped(std::size_t cell) const {
    return cell >= aligned.size() && mapped[cell - aligned.size()].is_flipped;
  }
  std::span<const std::uint32_t> slots_of(std::size_t cell) const {
    return cell < aligned.size()
               ? std::span(aligned_slots).subspan(cell * n_tests, n_tests)
               : std::span(mapped_slots).subspan((cell - aligned.size()) * n_tests, n_tests);
  }
  /// Adds to each moment `mass` times its product of Legendre polynomials, at that point.
  void add_mass(const Coordinates& unit, double mass, std::span<double> moments) const;
  /// Adds the loads of a cell's test functions, from its Legendre moments, which it overwrites.
  void add_tests(std::span<double> moments, std::span<double> tests) const;
  /// The same, into the cell's slots.
  void add_moments(std::size_t cell, std::span<double> moments, std::span<double> loads) const;

  /// Of the aligned cells, or of the others. It is built when it is first asked for.
  const CellTree& tree(bool of_aligned) const;

private:
  struct LazyTree {
    std::once_flag is_built;
    std::optional<CellTree> tree;
  };
  std::unique_ptr<LazyTree[]> trees_ = std::make_unique<LazyTree[]>(2);
};

}  // namespace primitiva::internal
