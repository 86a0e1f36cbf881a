// Every name of primitiva::solver, with an integrator of the user's own.

#include <primitiva/mesh.h>
#include <primitiva/solution.h>
#include <primitiva/solve.h>

#include "expect.h"

using namespace primitiva;

namespace {

/// f = 2.
class Two final : public LoadIntegrator {
public:
  void integrate(std::span<const double> nodes, Moments moments,
                 std::span<double> errors) const override {
    for (std::size_t i = 0; i < moments.n_cells(); ++i)
      for (unsigned k = 0; k <= moments.degree(); ++k)
        moments(i, k) = k == 0 ? 2 * (nodes[i + 1] - nodes[i]) : 0;
    for (double& error : errors) error = 0;
  }
};

}  // namespace

int main() {
  const auto fixed = BoundaryCondition::dirichlet(0);
  const Problem problem{.alpha = -1, .left = fixed, .right = fixed};
  const Mesh mesh({0, 0.25, 1});
  expect(mesh.nodes()[1] == 0.25 && mesh.n_cells() == 2 && mesh.domain() == problem.domain);

  Solution u = solve(problem, mesh, Two(), SolveOptions{.degree = 2, .estimate_error = true});
  expect(near(u(0.5), 0.25) && near(u.derivative(0), 1) && near(u.nodal_values()[1], 0.1875));
  expect(u.degree() == 2 && u.mesh().n_cells() == 2 && max_element_degree >= 8);
  const SolveReport report = u.report();
  const SolveSeconds& seconds = report.seconds;
  expect(report.status == Status::ok && report.message.empty() && report.error_estimate < 1e-9);
  expect(seconds.load + seconds.matrix + seconds.solve + seconds.estimate > 0);
  u.write_csv("promised.csv");
  u.write_vtu("promised.vtu");
  expect(std::filesystem::file_size("promised.csv") > 0 &&
         std::filesystem::file_size("promised.vtu") > 0);

  const Solution copy = u;
  u = solve(problem, Mesh::uniform({0, 1}, 2), Two());
  expect(u.report().status == Status::inaccurate && near(copy(0.5), 0.25));
  expect(std::isnan(solve(problem, mesh, Two(), {1, false}).report().error_estimate));
  expect(near(solve_adaptively(problem, Two())(0.5), 0.25));
  const AdaptiveOptions options{.tolerance = 1e-3, .degree = 1, .max_unknowns = 1000};
  expect(solve_adaptively(problem, Two(), options).degree() == 1);
}
