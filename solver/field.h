#pragma once

#include <primitiva/load_integrator.h>
#include <primitiva/solution.h>

#include "integrators/legendre.h"

namespace primitiva::internal {

/// A continuous piecewise polynomial: on each cell, u = c_0 + c_1 ξ + Σ_{k≥2} c_k (P_k − P_{k−2}).
/// It starts out holding the cells' load moments, which the solve overwrites with the c_k, so that
/// a solve needs no other array of the mesh's size.
class Field {
public:
  /// `load_degree` is at least `degree`.
  Field(Mesh mesh, unsigned degree, unsigned load_degree);
  static const Field& of(const Solution& solution) { return *solution.field_; }

  const Mesh& mesh() const { return mesh_; }
  unsigned degree() const { return degree_; }
  std::size_t n_cells() const { return terms_.n_cells(); }
  Interval cell(std::size_t i) const { return {mesh_.nodes()[i], mesh_.nodes()[i + 1]}; }
  /// The cell that holds x; the right one where two meet.
  std::size_t cell_at(double x) const;
  /// The same where it is known to be `first` or a later one. It is quick if it is near.
  std::size_t cell_at(double x, std::size_t first) const;

  /// The moments before the solve, and the c_k after it.
  Moments terms() const { return terms_; }
  void set_last_value(double value) { last_value_ = value; }
  double at_node(std::size_t i) const { return i < n_cells() ? terms_(i, 0) : last_value_; }

  /// At the point of the cell that s in [-1, 1] stands for.
  double value(std::size_t cell, double s) const;
  double slope(std::size_t cell, double s) const;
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
  std::shared_ptr<double> storage_;
  Moments terms_;
  double last_value_ = 0;
};

/// max|P_k − P_{k−2}|, to within 10% from above.
double mode_height(unsigned k);

}  // namespace primitiva::internal
