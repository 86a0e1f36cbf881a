#pragma once

#include <primitiva/integrand.h>
#include <primitiva/interval.h>

namespace primitiva {

/// a u + b u' = value at one end. u' is the derivative by x at either end, not the outward one.
/// The default, with a = b = 0, is no condition.
struct BoundaryCondition {
  double a = 0;
  double b = 0;
  double value = 0;

  static BoundaryCondition dirichlet(double value) { return {1, 0, value}; }
  static BoundaryCondition neumann(double value) { return {0, 1, value}; }
  static BoundaryCondition robin(double a, double b, double value) { return {a, b, value}; }

  bool is_none() const { return a == 0 && b == 0; }
};

/// α u'' + β u' + γ u = source. It takes a condition at each end, or just one if α = 0.
struct Problem {
  Integrand alpha;
  Integrand beta;
  Integrand gamma;
  Integrand source;  ///< To make an integrator from; the solver itself sees only the integrator.
  Interval domain{0, 1};
  BoundaryCondition left;
  BoundaryCondition right;
  bool conservative = false;  ///< The first term is (α u')'.
};

/// The paper's Case 14, u' = cos 2x, or Case 15, u' + u = cos 2x; both on [0, 1] with u(0) = 0.
Problem paper_case(unsigned number);
/// Its exact solution.
Integrand paper_solution(unsigned number);

}  // namespace primitiva
