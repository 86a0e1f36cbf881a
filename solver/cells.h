#pragma once

#include <optional>

#include "solver/element.h"
#include "solver/equation.h"
#include "solver/field.h"

namespace primitiva::internal {

/// One cell's equations once its bubbles are eliminated. With u its left value, d its rise and
/// q = a u' the flux, a Galerkin cell says
///   q_left  = stiffness · d + left_reaction · u − left_load,
///   q_right = (stiffness − drift) · d − (reaction − left_reaction) · (u + d) + load − left_load,
/// and a marching cell says d = load − reaction · u, with u the value at the end it starts from.
struct Cell {
  double stiffness = 0;
  double drift = 0;
  double reaction = 0;
  double left_reaction = 0;
  double load = 0;
  double left_load = 0;
  double load_gain = 1;  ///< By how much an error in a moment is multiplied in `load`.
};

/// From the rows of the tests 1 and 1 − ξ, each as its entries for d, for u and for the load.
inline Cell galerkin_cell(std::array<double, 3> whole, std::array<double, 3> left) {
  return {.stiffness = left[0],
          .drift = whole[0] - (whole[1] - left[1]),
          .reaction = whole[1],
          .left_reaction = left[1],
          .load = whole[2],
          .left_load = left[2]};
}

/// Linear Galerkin cells with constant coefficients, ten times faster than by the general assembly.
class LinearCells {
public:
  LinearCells(const Element& element, double a, double b, double c);

  /// The cell of width h whose moments are m0 and m1.
  Cell operator()(double h, double m0, double m1) const {
    return galerkin_cell({convection_[0] + mass_[0] * h, mass_[1] * h, m0},
                         {diffusion_ / h + convection_[1] + mass_[2] * h, mass_[3] * h,
                          test_[0] * m0 + test_[1] * m1});
  }

private:
  double diffusion_;
  std::array<double, 2> convection_;
  std::array<double, 4> mass_;
  std::array<double, 2> test_;
};

/// Assembles the cells of a field block by block, so that no matrix of the mesh's size is stored.
class CellBlock {
public:
  /// With its bubbles, a block stays in the second-level cache.
  static constexpr std::size_t max_cells = 1024;

  CellBlock(const Equation& equation, Scheme scheme, Field& field);

  /// Set if the cells are of that kind.
  const std::optional<LinearCells>& linear() const { return linear_; }

  std::size_t n_blocks() const { return (field_.n_cells() + max_cells - 1) / max_cells; }
  /// Reads the block's moments from the field, unless it is the current block already.
  void assemble(std::size_t block);
  /// The time that all calls of `assemble` took.
  double seconds() const { return seconds_; }

  std::size_t first() const { return first_; }
  std::span<const Cell> cells() const { return cells_; }
  /// Writes the terms of cell i of the block to the field, over its moments. `start` is the u of
  /// the cell's equations.
  void store(std::size_t i, double left_value, double rise, double start) {
    field_.terms()(first_ + i, 0) = left_value;
    field_.terms()(first_ + i, 1) = rise;
    if (element_.degree > 1) store_bubbles(i, rise, start);
  }

private:
  /// A bubble's coefficient is load − per_rise · d − per_value · u.
  struct Bubble {
    double per_rise;
    double per_value;
    double load;
  };

  void assemble_linear(LinearCells linear);
  void assemble_general();
  void add_varying_terms(std::size_t i, LocalMatrix& matrix) const;
  /// Returns the mean weight on f.
  double add_loads(std::size_t i, LocalMatrix& matrix) const;
  void condense(std::size_t i, LocalMatrix& matrix, double weight);
  void store_bubbles(std::size_t i, double rise, double start);

  const Equation& equation_;
  Scheme scheme_;
  const Element& element_;
  Field& field_;
  Coefficients coefficients_;  ///< At each Gauss point of the block, or once if they are constant.
  std::optional<LinearCells> linear_;
  std::size_t first_ = 0;
  std::vector<Cell> cells_;
  std::vector<Bubble> bubbles_;
  double seconds_ = 0;
};

}  // namespace primitiva::internal
