#pragma once

#include <primitiva/mesh.h>
#include <optional>
#include "solver/linear/equation/equation.h"
#include "solver/linear/fem/cell.h"

namespace primitiva::internal {

/// The left-hand side of a problem: the equation, with elements of one degree. It stores no matrix;
/// a `CellBlock` assembles the cells that a solve is at. The equation must outlive it.
class Operator {
public:
  Operator(const Equation& equation, unsigned degree, Scheme scheme);

  const Equation& equation() const { return equation_; }
  /// Solves are then in long double. That is slower, and can weigh barriers of up to 11,000
  /// e-folds.
  void widen() { is_wide_ = true; }
  bool is_wide() const { return is_wide_; }
  Scheme scheme() const { return scheme_; }
  const Element& element() const { return element_; }
  /// The one value of each coefficient, if they are constant; otherwise empty.
  const Coefficients& constants() const { return constants_; }
  /// Set if the cells are of that kind.
  const std::optional<LinearCells>& linear() const { return linear_; }

private:
  const Equation& equation_;
  Scheme scheme_;
  bool is_wide_ = false;
  const Element& element_;
  Coefficients constants_;
  std::optional<LinearCells> linear_;
};

bool is_even(const Mesh& mesh);

/// Galerkin in second order, and marching in first. It has its full order on any mesh.
Scheme safe_scheme(const Equation& equation);
/// The same, but the paper's Galerkin scheme also in first order, where that is safe.
Scheme scheme_on(const Mesh& mesh, unsigned degree, const Problem& problem,
                 const Equation& equation);

}  // namespace primitiva::internal
