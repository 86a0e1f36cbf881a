#pragma once

#include "solver/field/piecewise_polynomial.h"
#include "solver/linear/equation/equation.h"

namespace primitiva::internal {

/// The flux q = a u' of a second-order equation that keeps a solution's cells in balance. With
/// r = w f − b u' − c u, which is q', on the cell [l, l + h]:
///   q(l) = (1/h) ∫ a u' − ∫ r (1 − ξ),   q(x) = q(l) + ∫ r from l to x.
/// The quadrature is the solve's own, so neighbours agree at their node. Its arguments must outlive
/// it.
class Balance {
public:
  struct Sum {
    double value = 0;
    double size = 0;  ///< Of its terms, which round-off is relative to.

    void add(double term) {
      value += term;
      size += std::abs(term);
    }
  };

  Balance(const Equation& equation, const LoadIntegrator& source, const PiecewisePolynomial& u)
      : equation_(equation), source_(source), u_(u) {}

  /// Just left of x, which is in the cell.
  Sum at(std::size_t cell, double x);
  Sum at(double x) { return at(u_.cell_at(x), x); }

private:
  /// ∫ r over a part of the current cell, or else q at its left end.
  Sum integrate(Interval part, bool for_left_end);

  const Equation& equation_;
  const LoadIntegrator& source_;
  const PiecewisePolynomial& u_;
  std::size_t cell_ = SIZE_MAX;
  Sum at_left_end_;
  Coefficients coefficients_;
};

}  // namespace primitiva::internal
