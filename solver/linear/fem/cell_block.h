#pragma once

#include "solver/linear/fem/loads.h"
#include "solver/linear/fem/operator.h"

namespace primitiva::internal {

/// Assembles the cells of a mesh block by block, so that no matrix of its size is stored, and
/// writes their solution. The operator and the loads must outlive it.
class CellBlock {
public:
  /// With its bubbles, a block stays in the second-level cache.
  static constexpr std::size_t max_cells = 1024;

  /// `terms` receives the solution, as `PiecewisePolynomial` holds it. It may be the loads' own
  /// table: a block's moments are not read again once its terms are written.
  CellBlock(const Operator& op, const Loads& loads, Moments terms)
      : operator_(op),
        element_(op.element()),
        loads_(loads),
        terms_(terms),
        coefficients_(op.constants()) {}

  std::size_t n_blocks() const { return (terms_.n_cells() + max_cells - 1) / max_cells; }
  /// Reads the block's moments, unless it is the current block already.
  void assemble(std::size_t block);
  /// The time that all calls of `assemble` took.
  double seconds() const { return seconds_; }

  std::size_t first() const { return first_; }
  std::span<const Cell> cells() const { return cells_; }
  /// Writes the terms of cell i of the block. `start` is the u of the cell's equations.
  void store(std::size_t i, double left_value, double rise, double start) {
    terms_(first_ + i, 0) = left_value;
    terms_(first_ + i, 1) = rise;
    if (element_.degree > 1) store_bubbles(i, rise, start);
  }

private:
  /// A bubble's coefficient is load − per_rise · d − per_value · u.
  struct Bubble {
    double per_rise;
    double per_value;
    double load;
  };

  Interval range_of(std::size_t i) const {
    return {loads_.mesh().nodes()[first_ + i], loads_.mesh().nodes()[first_ + i + 1]};
  }
  void assemble_linear(LinearCells linear);
  void assemble_general();
  void add_varying_terms(std::size_t i, LocalMatrix& matrix) const;
  /// Returns the mean weight on f.
  double add_loads(std::size_t i, LocalMatrix& matrix) const;
  void condense(std::size_t i, LocalMatrix& matrix, double weight);
  void store_bubbles(std::size_t i, double rise, double start);

  const Operator& operator_;
  const Element& element_;
  const Loads& loads_;
  Moments terms_;
  Coefficients coefficients_;  ///< At each Gauss point of the block, or once if they are constant.

  std::size_t first_ = 0;
  std::vector<Cell> cells_;
  std::vector<Bubble> bubbles_;
  double seconds_ = 0;
};

}  // namespace primitiva::internal
