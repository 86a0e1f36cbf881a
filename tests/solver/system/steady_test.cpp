// Typed two-point problems of each kind, against closed forms.

#include "tests/solver/system/counting.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

/// The default tolerance holds for u, on `seen` if the domain is infinite.
EquationSolution expect_solution(const Equations& problem, const std::string& truth,
                                 std::optional<Interval> seen = {}) {
  SCOPED_TRACE(problem.equations[0]);
  EquationSolution found = solve_equations(problem);
  EXPECT_EQ(found.report().status, Status::ok) << found.report().message;
  const Integrand exact = parse_formula(truth);
  const std::vector<double> points = even_steps(seen.value_or(problem.domain), 201);
  const double size = largest_difference(exact, Integrand(0.0), points);
  EXPECT_LE(largest_difference([&](double x) { return found.value("u", x); }, exact, points),
            1e-8 * size);
  return found;
}

TEST(Steady, AnIntegratorsOwnErrorIsNotHiddenByGauss) {
  const EquationOptions options{
      .integrator = [](const Integrand&, Interval) -> std::shared_ptr<const LoadIntegrator> {
        throw Error("this integrator fails");
      }};
  EXPECT_TRUE(refuses(
      [&] {
        solve_equations({{"u'' - u^3 = x"}, {0, 1}, {"u = 0"}, {"u = 0"}}, options);
      },
      "this integrator fails"));
}

TEST(Steady, AGuessPicksAmongSolutions) {
  // Bratu's solutions, where θ = √2 cosh(θ/4).
  Equations bratu{{"u'' + exp(u) = 0"}, {0, 1}, {"u = 0"}, {"u = 0"}};
  const auto branch = [](double theta) {
    for (int i = 0; i < 30; ++i)
      theta -= (theta - std::numbers::sqrt2 * std::cosh(theta / 4)) /
               (1 - std::numbers::sqrt2 * std::sinh(theta / 4) / 4);
    return fmt::format("-2*log(cosh((x - 0.5)*{0}/2)/cosh({0}/4))", theta);
  };
  expect_solution(bratu, branch(1));
  bratu.guesses = {"u = 4*sin(pi*x)"};
  expect_solution(bratu, branch(11));
}

TEST(Steady, TakesEveryKindOfEnd) {
  expect_solution({{"u'' = 2*u^3"}, {0, 1}, {"u = 1", "u' = -1"}, {}}, "1/(1 + x)");
  expect_solution({{"u' = -u^2"}, {0, 1}, {}, {"u = 1/2"}}, "1/(1 + x)");
  expect_solution({{"u'' = 0"}, {0, 1}, {"u = 2"}, {"u' = -u^4"}}, "2 - x");
  expect_solution({{"u'' + 2/x*u' + u^5 = 0"}, {0, 1}, {"u' = 0"}, {"u = sqrt(3)/2"}},
                  "1/sqrt(1 + x^2/3)");
  expect_solution({{"u'' = 2*u^3 - 2*u"}, {0, infinity}, {"u = 0"}, {"u = 1"}}, "tanh(x)",
                  {{0, 30}});
  expect_solution({{"u'' = u + u^2"}, {-infinity, 0}, {"u = 0"}, {"u = 1.5/sinh(1)^2"}},
                  "1.5/sinh(1 - x/2)^2", {{-30, 0}});
  expect_solution({.equations = {"u'' - u^3 - u = -2*cos(x) - cos(x)^3"},
                   .domain = {0, 2 * pi},
                   .periodic = true},
                  "cos(x)");
}

TEST(Steady, KeepsTheFluxAcrossAJointAndTakesPointLoads) {
  // u² falls linearly in each material.
  expect_solution({{"((x < 0.5 ? 1 : 3)*u*u')' = 0"}, {0, 1}, {"u = 3"}, {"u = 1"}},
                  "sqrt(x < 0.5 ? 9 - 12x : 5 - 4x)");
  expect_solution(
      {{"u'''' = 48*delta(x - 0.5)"}, {0, 1}, {"u = 0", "u'' = 0"}, {"u = 0", "u'' = 0"}},
      "3*min(x, 1 - x) - 4*min(x, 1 - x)^3");
}

TEST(Steady, FindsAThinLayerWithoutAGuess) {
  expect_solution({{"1e-5*u'' = u*u'"}, {0, 1}, {"u = 0"}, {"u = -1"}}, "-tanh(x/2e-5)",
                  {{0, 2e-4}});
}

TEST(Steady, FindsTheEigenvalueNearItsStart) {
  const EquationSolution mode = expect_solution({.equations = {"u'' + k*u = 0"},
                                                 .left = {"u = 0", "u' = 2*pi"},
                                                 .right = {"u = 0"},
                                                 .unknowns = {{"k", 30}}},
                                                "sin(2*pi*x)");
  EXPECT_NEAR(mode.constant("k"), 4 * pi * pi, 4e-7);
  EXPECT_NEAR(mode.derivative("u", 0.5), -2 * pi, 1e-7);
  EXPECT_TRUE(refuses([&] { return mode.constant("u"); }, "is a function"));
  EXPECT_TRUE(refuses([&] { return mode.value("v", 0); }, "no unknown"));
  EXPECT_TRUE(refuses([&] { return mode.value("u", 2); }, "outside"));
}

TEST(Steady, HoldsEachUnknownToItsOwnSize) {
  const EquationSolution found = solve_equations({{"u'' = 0", "v'' = -4e-10*u*sin(20*x)"},
                                                  {0, 1},
                                                  {"u = 1", "v = 0"},
                                                  {"u = 1", "v = 1e-12*sin(20)"}});
  EXPECT_NEAR(found.value("v", 0.37), 1e-12 * std::sin(7.4), 1e-20);
  EXPECT_LE(found.error_estimate("v"), 1e-20);
}

TEST(Steady, TakesItsSourceOnceAndOnlyFromTheIntegrator) {
  for (const std::string reaction : {"u", "u + u^3 - sin(x)^2*u"}) {
    int n_set_ups = 0;
    const EquationSolution found =
        solve_equations({{"u'' - (" + reaction + ") = -sin(x)"}, {0, pi}, {"u = 0"}, {"u = 0"}},
                        with_loads_times(2, n_set_ups));
    EXPECT_NEAR(found.value("u", 1), std::sin(1), 1e-8) << reaction;
    EXPECT_EQ(n_set_ups, 1);
  }
}

TEST(Steady, GivesNoFalseSolution) {
  const auto fails = [](const Equations& problem, std::string_view words) {
    return refuses([&] { return solve_equations(problem); }, words);
  };
  // Bratu's problem has solutions up to the factor 3.513830719.
  EXPECT_TRUE(fails({{"u'' + 3.5139*exp(u) = 0"}, {0, 1}, {"u = 0"}, {"u = 0"}},
                    "does not prove that there is none (tried: "));
  for (const char* equation : {"u'' + 2/x*u' = u^2", "u'' + u'/x = u^2"})
    EXPECT_TRUE(fails({{equation}, {0, 1}, {"u' = 1"}, {"u = 1"}}, "that end is singular"));
  EXPECT_TRUE(fails({{"u' = 1 + u^2"}, {0, 2}, {"u = 0"}, {}}, "beyond x = 1.5707"));
  EXPECT_TRUE(
      fails({.equations = {"u'' = sin(2*pi*x)"}, .periodic = true}, "no isolated solution"));
}

TEST(Steady, KeepsToOneRootOfTheHighestDerivative) {
  expect_solution({{"u'^2 = 4*(1 + u)"}, {0, 1}, {"u = 0"}, {}}, "2x + x^2");
  expect_solution({{"u'^2 + u^2 = 1"}, {0, 1}, {"u = 0"}, {}}, "sin(x)");
  expect_solution({{"u''^2 = (1 + u'^2)^3"}, {0, 1}, {"u = 0"}, {"u = 0"}},
                  "sqrt(1 - (x - 0.5)^2) - sqrt(3)/2");
}

TEST(Steady, TellsASlowRiseFromGrowthOnAnInfiniteDomain) {
  const auto limit = [](const Equations& problem) {
    const EquationSolution found = solve_equations(problem);
    EXPECT_EQ(found.report().status, Status::ok) << found.report().message;
    return found.value("u", infinity);
  };
  EXPECT_NEAR(limit({{"u' = (90 - u)/6000"}, {0, infinity}, {"u = 20"}, {}}), 90, 1e-6);
  const double left =
      limit({{"u' = -3*u*v", "v' = 3*u*v - v"}, {0, infinity}, {"u = 1", "v = 1e-9"}, {}});
  EXPECT_NEAR(left - std::log(left) / 3, 1 + 1e-9, 1e-7);
  EXPECT_NEAR(
      solve_equations({{"u' = -exp(-x) - 1e-12*exp(-x/1e12)"}, {0, infinity}, {}, {"u = 0"}})
          .value("u", 0),
      2, 2e-8);
  EXPECT_TRUE(refuses(
      [&] {
        return limit({{"u' = 1/(1 + u)"}, {0, infinity}, {"u = 0"}, {}});
      },
      "keeps growing"));
}

TEST(Steady, FindsTheUsualBranchWithoutAGuess) {
  // Hartree's wall shear for β = -0.1, and Ostrach's heat transfer for a Prandtl number of 0.72.
  EXPECT_NEAR(
      solve_equations(
          {{"f' = u", "u'' + f*u' = 0.1*(1 - u^2)"}, {0, infinity}, {"f = 0", "u = 0"}, {"u = 1"}})
          .derivative("u", 0),
      0.31927, 1e-5);
  EXPECT_NEAR(solve_equations({{"f''' + 3*f*f'' - 2*f'^2 + T = 0", "T'' + 2.16*f*T' = 0"},
                               {0, infinity},
                               {"f = 0", "f' = 0", "T = 1"},
                               {"f' = 0", "T = 0"}})
                  .derivative("T", 0),
              -0.5046, 1e-4);
  expect_solution({{"u'' = 0"}, {0, 1}, {"u' = -1"}, {"-u' = u^4 - 15"}}, "3 - x");
  // By shooting. Beyond the pole, only the discrete equations have a solution.
  EXPECT_NEAR(
      solve_equations({{"u'' = 20*u/(0.1 + u)"}, {0, 1}, {"u' = 0"}, {"u = 1"}}).value("u", 0),
      1.1507e-5, 1e-8);
}

TEST(Steady, PassesOverNoPeakInAFunctionOfTheUnknown) {
  for (const std::string peak :
       {"exp(-((u - 0.2)/1e-5)^2)/sqrt(pi)", "(1 - tanh((u - 0.3)/1e-5)^2)/2"})
    EXPECT_NEAR(
        solve_equations({{"(1 + 1e4*" + peak + ")*u' = 1"}, {0, 1}, {"u = 0"}, {}}).value("u", 1),
        0.9, 1e-8)
        << peak;
}

TEST(Steady, FindsAnEigenvalueWhoseModeReachesFar) {
  for (const double n : {1, 4, 20})
    EXPECT_NEAR(solve_equations({.equations = {"-u''/2 - u/x = k*u"},
                                 .domain = {0, infinity},
                                 .left = {"u = 0", "u' = 1"},
                                 .right = {"u = 0"},
                                 .unknowns = {{"k", -0.49 / (n * n)}}})
                        .constant("k") *
                    n * n,
                -0.5, 1e-8);
}

TEST(Steady, DoubtsAnEigenfunctionInOneOfTwoEqualWells) {
  for (const double a : {4, 5, 7})
    EXPECT_EQ(solve_equations({.equations = {"-u'' + (x^2 - a^2)^2/4*u = E*u", "N' = u^2"},
                               .domain = {-infinity, infinity},
                               .left = {"u = 0", "N = 0"},
                               .right = {"u = 0", "N = 1"},
                               .parameters = {{"a", a}},
                               .unknowns = {{"E", a}},
                               .guesses = {"u = exp(-(x - a)^2)"}})
                  .report()
                  .status,
              Status::inaccurate)
        << a;
}

TEST(Steady, SaysWhenRoundOffDecides) {
  const SolveReport report =
      solve_equations({{"u'' + exp(u) = 0"}, {0, 1}, {"u = 0"}, {"u = 0"}}, {.tolerance = 1e-17})
          .report();
  EXPECT_EQ(report.status, Status::inaccurate);
  EXPECT_EQ(report.reason, StopReason::round_off);
}

}  // namespace
}  // namespace primitiva::test
