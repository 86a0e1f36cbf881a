#pragma once

#include "problems/equations/system.h"
#include "solver/field/legendre_series.h"

namespace primitiva::internal::typed {

/// Where a cell's numbers are. It has the states at its left end, and then the Legendre terms of
/// each highest derivative. The states at its right end follow, as the next cell's.
struct CellLayout {
  struct Slot {
    unsigned order;
    unsigned n_terms;
    std::size_t first_state;
    std::size_t first_term;
  };

  /// A typed equation holds at `degree` points of each cell.
  CellLayout(const System& system, unsigned own_degree);

  std::size_t size(std::size_t n_cells) const { return n_cells * stride + n_states; }
  /// The derivative of this order, in a cell of twice the width `half`.
  LegendreSeries series(const double* cell, double half, unsigned unknown, unsigned order) const;

  unsigned degree;
  std::vector<Slot> slots;  ///< For each unknown.
  std::size_t n_states = 0;
  std::size_t stride = 0;
};

}  // namespace primitiva::internal::typed
