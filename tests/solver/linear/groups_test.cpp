#include <primitiva/chebyshev_integrator.h>
#include <primitiva/solve.h>

#include "tests/support.h"

namespace primitiva::test {
namespace {

BoundaryCondition random_condition(Random& random) {
  const double value = random.normal();
  if (random.below(2) == 0) return BoundaryCondition::dirichlet(value);
  const double by_value = random.normal();
  return BoundaryCondition::robin(by_value, random.normal(), value);
}

// A coefficient that is a callable is not known to be constant, so its cells are crossed one by
// one.
TEST(Groups, GiveWhatTheCellsGive) {
  at_every_vector_width([] {
    for (int seed = 0; seed < n_draws(40); ++seed) {
      Random random(seed);
      Problem problem{.alpha = random.sign() * random.scale(-3, 3),
                      .source = parse_formula("cos(9*x) + (x < 0.4 ? 1 : 0)")};
      const double alpha = problem.alpha(0);
      const double gamma = alpha * random.sign() * random.scale(-2, 6);
      problem.beta = alpha * random.sign() * random.scale(-2, 1);
      problem.left = random_condition(random);
      problem.right = random_condition(random);
      const Mesh mesh =
          random_mesh(random, {0, 1}, static_cast<std::size_t>(random.scale(3.1, 4.4)));
      const ChebyshevIntegrator loads(problem.source, problem.domain);
      problem.gamma = gamma;
      const Solution joined = solve(problem, mesh, loads, {.estimate_error = false});
      problem.gamma = [gamma](double) { return gamma; };
      const Solution plain = solve(problem, mesh, loads, {.estimate_error = false});

      const std::vector<double> points = random.nodes({0, 1}, 2000);
      const auto slope = [](const Solution& u) {
        return [&](double x) { return u.derivative(x); };
      };
      const auto zero = [](double) { return 0.0; };
      EXPECT_LT(largest_difference(joined, plain, points),
                1e-10 * largest_difference(plain, zero, points))
          << "seed " << seed;
      EXPECT_LT(largest_difference(slope(joined), slope(plain), points),
                1e-9 * largest_difference(slope(plain), zero, points))
          << "seed " << seed;
    }
  });
}

TEST(Groups, StillShowResonance) {
  // Near a constant u, the Robin condition lets out just what γ u lets in.
  const Problem balanced{.alpha = 1,
                         .gamma = 1e-16,
                         .source = 1,
                         .left = BoundaryCondition::neumann(0),
                         .right = BoundaryCondition::robin(1e-16, 1, 0)};
  EXPECT_TRUE(refuses(
      [&] {
        return solve(balanced, Mesh::uniform({0, 1}, 4097), ChebyshevIntegrator(1, {0, 1}),
                     {.estimate_error = false});
      },
      "no unique solution"));
}

}  // namespace
}  // namespace primitiva::test
