// Every name of primitiva::problems.

#include <primitiva/formula.h>
#include <primitiva/problem.h>

#include "expect.h"

using namespace primitiva;

int main() {
  const Parameters values{{"y", 2}, {"t", 3}, {"u", 4}, {"delta", 5}};
  expect(parse_formula("y*t*u*delta*x", values)(2) == 240 && parse_formula("x^2")(3) == 9);

  const BoundaryCondition robin = BoundaryCondition::robin(1, 2, 3);
  expect(robin.a == 1 && robin.b == 2 && robin.value == 3 && BoundaryCondition().is_none());
  const Problem problem{
      1, 2, 3, 4, {5, 6}, BoundaryCondition::dirichlet(7), BoundaryCondition::neumann(8), true};
  expect(problem.alpha(0) == 1 && problem.beta(0) == 2 && problem.gamma(0) == 3);
  expect(problem.source(0) == 4 && problem.domain == Interval{5, 6} && problem.conservative);
  expect(problem.left.a == 1 && problem.right.b == 1 && Problem().domain == Interval{0, 1});
  expect(paper_case(14).gamma(0) == 0 && near(paper_case(15).source(1), std::cos(2)));
}
