// The paper's Case 15, u' + u = cos 2x with u(0) = 0, on two meshes from one training.
#include <primitiva/dnni_integrator.h>
#include <primitiva/fit.h>
#include <primitiva/formula.h>
#include <primitiva/solve.h>

#include <cstdio>

int main() {
  using namespace primitiva;
  const Problem problem{.beta = 1,
                        .gamma = 1,
                        .source = parse_formula("cos(2*x)"),
                        .domain = {0, 1},
                        .left = BoundaryCondition::dirichlet(0)};
  const DnniIntegrator dnni(fit(problem.source, problem.domain).model);
  for (const std::size_t n_nodes : {1'001U, 1'000'001U}) {
    const Solution u = solve(problem, Mesh::uniform(problem.domain, n_nodes), dnni);
    std::printf("%zu nodes: u(1) = %.14f +- %.1e\n", n_nodes, u(1), u.report().error_estimate);
  }
}
