#pragma once

#include <primitiva/load_integrator.h>
#include "core/memory.h"

namespace primitiva::internal {

/// A number for each cell and each k = 0 … degree, not yet set. It cannot be copied, as it may be
/// most of the process's memory.
class CellTable {
public:
  CellTable(std::size_t n_cells, unsigned degree)
      : n_cells_(n_cells), degree_(degree), data_(make_array(n_cells * (degree + 1))) {}

  std::size_t n_cells() const { return n_cells_; }
  double operator()(std::size_t cell, unsigned k) const { return data_[k * n_cells_ + cell]; }
  /// The numbers of all cells for one k. Those for the next follow at once.
  std::span<const double> column(unsigned k) const { return {&data_[k * n_cells_], n_cells_}; }

  Moments for_writing() { return {{data_.get(), n_cells_ * (degree_ + 1)}, degree_}; }

private:
  std::size_t n_cells_;
  unsigned degree_;
  std::unique_ptr<double[]> data_;
};

}  // namespace primitiva::internal
