// Manufactured solutions of nonlinear equations and systems, of random orders, conditions and
// scales.

#include "tests/solver/system/manufactured.h"
#include "tests/tally.h"

namespace primitiva::test {
namespace {

TEST(RandomEquations, AreRightOrSayThatTheyAreNot) {
  Tally tally;
  for (int seed = 0; seed < n_draws(300); ++seed) {
    const Manufactured sample(seed, false);
    tally.add(sample.shown(), [&] {
      const EquationSolution solution = solve_equations(sample.problem);
      return Outcome{solution.report().message, sample.error_of(solution, 0) / 1e-8};
    });
  }
  tally.expect_settled(97);
}

TEST(RandomEquations, InTimeAreRightOrSayThatTheyAreNot) {
  Tally tally;
  for (int seed = 0; seed < n_draws(60); ++seed) {
    const Manufactured sample(seed, true);
    tally.add(sample.shown(), [&] {
      const std::vector times{Random(seed).between(0.05, 0.9) * sample.until, sample.until};
      const std::vector<EquationSolution> solutions = solve_in_time(sample.problem, times);
      const double error = max_or_nan(sample.error_of(solutions[0], times[0]),
                                      sample.error_of(solutions[1], times[1]));
      return Outcome{solutions[0].report().message, error / 1e-6};
    });
  }
  tally.expect_settled(97);
}

}  // namespace
}  // namespace primitiva::test
