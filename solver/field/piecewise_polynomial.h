#pragma once

#include <primitiva/solution.h>

#include "core/legendre.h"
#include "solver/field/cell_table.h"

namespace primitiva::internal {

/// A function on one mesh. On each cell,
/// u = c_0 + c_1 ξ + Σ_{k≥2} c_k (P_k − P_{k−2}), where ξ runs from 0 to 1.
class PiecewisePolynomial {
public:
  /// `terms` holds the c_k up to `degree` at least. `last_value` is u at the right end.
  PiecewisePolynomial(Mesh mesh, unsigned degree, CellTable terms, double last_value,
                      bool may_jump = false)
      : mesh_(std::move(mesh)),
        degree_(degree),
        terms_(std::move(terms)),
        last_value_(last_value),
        may_jump_(may_jump) {}

  const Mesh& mesh() const { return mesh_; }
  unsigned degree() const { return degree_; }
  std::size_t n_cells() const { return terms_.n_cells(); }
  Interval cell(std::size_t i) const { return {mesh_.nodes()[i], mesh_.nodes()[i + 1]}; }
  /// The cell that holds x; the right one where two meet.
  std::size_t cell_at(double x) const;
  /// The same where it is known to be `first` or a later one. It is quick if it is near.
  std::size_t cell_at(double x, std::size_t first) const;

  /// The c_k.
  const CellTable& terms() const { return terms_; }
  double at_node(std::size_t i) const { return i < n_cells() ? terms_(i, 0) : last_value_; }

  /// At a cell's right end, from inside.
  double at_right_end(std::size_t i) const {
    return may_jump_ ? terms_(i, 0) + terms_(i, 1) : at_node(i + 1);
  }

  /// At the point of the cell that s in [-1, 1] stands for.
  double value(std::size_t cell, double s) const;
  double slope(std::size_t cell, double s) const;
  /// u and u' at an x in the cell; at its left end, the mean of both sides.
  double mean_value(std::size_t i, double x) const;
  double mean_slope(std::size_t i, double x) const;
  /// What multiplies each c_k at s.
  LegendreArray shapes(double s) const;
  /// u on a cell, as the coefficients of the powers of s.
  std::vector<double> powers(std::size_t cell) const;
  /// max|u|, to within a few percent from below. NaN if a value is.
  double largest() const;
  bool is_finite() const;

private:
  Mesh mesh_;
  unsigned degree_;
  CellTable terms_;
  double last_value_;
  bool may_jump_;  ///< At a node.
};

/// max|P_k − P_{k−2}|, to within 10% from above.
double mode_height(unsigned k);

/// The largest |a − b| at enough points of each of a's cells to trace a's own error. It is not
/// finite if a value is not.
double distance(const PiecewisePolynomial& a, const PiecewisePolynomial& b);

}  // namespace primitiva::internal
