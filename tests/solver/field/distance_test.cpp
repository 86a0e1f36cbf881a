#include "solver/field/piecewise_polynomial.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

/// Continuous, with random modes. `spoil` may then change its terms.
internal::PiecewisePolynomial random_solution(Random& random, const Mesh& mesh, unsigned degree,
                                              const std::function<void(Moments)>& spoil = nullptr) {
  internal::CellTable table(mesh.n_cells(), degree);
  const Moments terms = table.for_writing();
  double value = 0;
  for (std::size_t i = 0; i < mesh.n_cells(); ++i) {
    const double next = i + 1 < mesh.n_cells() ? random.normal() : 0;
    terms(i, 0) = value;
    terms(i, 1) = next - std::exchange(value, next);
    for (unsigned k = 2; k <= degree; ++k) terms(i, k) = random.normal();
  }
  if (spoil) spoil(terms);
  return {mesh, degree, std::move(table), 0};
}

TEST(Distance, IsThatOfAPlainSearch) {
  at_every_vector_width([] {
    for (int seed = 0; seed < n_draws(60); ++seed) {
      Random random(seed);
      const Interval domain = seed % 2 == 0 ? Interval{0, 3} : Interval{-7, -5};
      const auto draw = [&](double most_digits) {
        const auto n_nodes = static_cast<std::size_t>(random.scale(0.4, most_digits));
        const Mesh mesh = random_mesh(random, domain, n_nodes);
        return random_solution(random, mesh, 1 + static_cast<unsigned>(random.below(8)));
      };
      const internal::PiecewisePolynomial a = draw(3.3);
      const internal::PiecewisePolynomial b = draw(seed % 3 == 0 ? 3.3 : 1.5);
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
  const internal::PiecewisePolynomial coarse = random_solution(random, Mesh({0, 0.3001, 1}), 1);
  for (std::size_t i = 0; i < n_cells; ++i) {
    const auto with_rise = [&](double rise) {
      return random_solution(random, Mesh::uniform({0, 1}, n_cells + 1), 1,
                             [&](Moments terms) { terms(i, 1) = rise; });
    };
    EXPECT_GT(distance(with_rise(1e6), coarse), 9e5) << "cell " << i;
    EXPECT_FALSE(std::isfinite(distance(with_rise(internal::not_a_number), coarse)))
        << "cell " << i;
  }
}

}  // namespace
}  // namespace primitiva::test
