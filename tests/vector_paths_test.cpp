// The solver's vector paths beside the plain ones, at every vector width.

#include <hwy/targets.h>
#include <primitiva/chebyshev_integrator.h>
#include <primitiva/solve.h>

#include "solver/distance.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

template <class Work>
void at_every_vector_width(const Work& work) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    work();
    hwy::SetSupportedTargetsForTest(0);
  }
}

/// From nearly even to graded over many orders of magnitude.
Mesh random_mesh(Random& random, Interval domain, std::size_t n_nodes) {
  std::vector<double> nodes = random.nodes({0, 1}, n_nodes, random.scale(0, 2));
  const double power = domain.lo == 0 ? random.between(1, 3) : 1;
  for (double& x : nodes) x = std::lerp(domain.lo, domain.hi, std::pow(x, power));
  return Mesh(std::move(nodes));
}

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

/// Continuous, with random modes.
internal::Field random_field(Random& random, const Mesh& mesh, unsigned degree) {
  internal::Field field(mesh, degree, degree);
  double value = 0;
  for (std::size_t i = 0; i < field.n_cells(); ++i) {
    const double next = i + 1 < field.n_cells() ? random.normal() : 0;
    field.terms()(i, 0) = value;
    field.terms()(i, 1) = next - std::exchange(value, next);
    for (unsigned k = 2; k <= degree; ++k) field.terms()(i, k) = random.normal();
  }
  return field;
}

TEST(Distance, IsThatOfAPlainSearch) {
  at_every_vector_width([] {
    for (int seed = 0; seed < n_draws(60); ++seed) {
      Random random(seed);
      const Interval domain = seed % 2 == 0 ? Interval{0, 3} : Interval{-7, -5};
      const auto draw = [&](double most_digits) {
        const auto n_nodes = static_cast<std::size_t>(random.scale(0.4, most_digits));
        const Mesh mesh = random_mesh(random, domain, n_nodes);
        return random_field(random, mesh, 1 + static_cast<unsigned>(random.below(8)));
      };
      const internal::Field a = draw(3.3);
      const internal::Field b = draw(seed % 3 == 0 ? 3.3 : 1.5);
      double expected = 0;
      for (std::size_t i = 0; i < a.n_cells(); ++i)
        for (unsigned j = 0; j < 6 * a.degree(); ++j) {
          const double s = -std::cos(pi * j / (6 * a.degree()));
          const double x = internal::from_local(a.cell(i), s);
          const std::size_t k = b.cell_at(x);
          expected = std::max(
              expected, std::abs(a.value(i, s) - b.value(k, internal::to_local(b.cell(k), x))));
        }
      EXPECT_NEAR(distance(a, b), expected, 1e-8) << "seed " << seed;
    }
  });
}

TEST(Distance, MissesNoCell) {
  constexpr std::size_t n_cells = 700;
  Random random(1);
  const internal::Field coarse = random_field(random, Mesh({0, 0.3001, 1}), 1);
  const internal::Field fine = random_field(random, Mesh::uniform({0, 1}, n_cells + 1), 1);
  for (std::size_t i = 0; i < n_cells; ++i) {
    const double rise = std::exchange(fine.terms()(i, 1), 1e6);
    EXPECT_GT(distance(fine, coarse), 9e5) << "cell " << i;
    fine.terms()(i, 1) = internal::not_a_number;
    EXPECT_FALSE(std::isfinite(distance(fine, coarse))) << "cell " << i;
    fine.terms()(i, 1) = rise;
  }
}

}  // namespace
}  // namespace primitiva::test
