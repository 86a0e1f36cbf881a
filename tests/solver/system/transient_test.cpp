// Problems in time of each kind, against closed forms, series and balances.

#include <fmt/format.h>
#include <primitiva/fit.h>

#include "tests/solver/system/counting.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

Equations heat(const std::string& equation, const std::string& left, const std::string& right,
               const std::string& initial, Interval domain = {0, 1}) {
  return {.equations = {equation},
          .domain = domain,
          .left = {left},
          .right = {right},
          .initial = {initial}};
}

/// The largest |u| of the run must be 1. The estimate then covers the error, within the tolerance.
void expect_history(const Equations& problem, const std::vector<double>& times,
                    const std::string& truth, std::optional<Interval> seen = {}) {
  SCOPED_TRACE(problem.equations[0]);
  const std::vector<EquationSolution> found = solve_in_time(problem, times);
  ASSERT_EQ(found.size(), times.size());
  for (std::size_t k = 0; k < times.size(); ++k) {
    EXPECT_EQ(found[k].report().status, Status::ok) << found[k].report().message;
    const double error = largest_difference([&](double x) { return found[k].value("u", x); },
                                            parse_formula(truth, {{"t", times[k]}}),
                                            even_steps(seen.value_or(problem.domain), 401));
    EXPECT_LE(error, found[k].error_estimate("u")) << "at t = " << times[k];
    EXPECT_LE(found[k].error_estimate("u"), 1.001e-6);
  }
}

double content(const EquationSolution& found) {
  return integrate([&](double x) { return found.value("u", x); }, 0, 1, {.tolerance = 1e-9}).value;
}

TEST(Transient, FollowsAConditionThatDependsOnTime) {
  expect_history(heat("pi^2*u_t = u''", "u = 0", "u' = -pi*exp(-t)", "u = sin(pi*x)"), {0, 0.3, 2},
                 "exp(-t)*sin(pi*x)");
}

TEST(Transient, TakesAStartThatHasAKinkOrContradictsACondition) {
  expect_history(heat("u_t = u''", "u = 0", "u = 0", "u = 1"), {1e-7, 1e-3},
                 "erf(x/sqrt(4t)) - erfc((1 - x)/sqrt(4t))");
  expect_history(heat("u_t = u''", "u = 1", "u = 1", "u = abs(x)", {-1, 1}), {1e-3},
                 "x*erf(x/sqrt(4t)) + sqrt(4t/pi)*exp(-x^2/(4t))");
}

TEST(Transient, TakesSpheresCylindersLayersAndInfiniteEnds) {
  expect_history(heat("u_t = u'' + 2/x*u'", "u' = 0", "u = 0", "u = sinc(pi*x)"), {0.1},
                 "exp(-pi^2*t)*sinc(pi*x)");
  expect_history(heat("x*u_t = (x*u')'", "u' = 0", "u = exp(-t)*j0(1)", "u = j0(x)"), {0.5},
                 "exp(-t)*j0(x)");
  // Two bodies in contact take a temperature that is weighted by the roots of their conductivities.
  expect_history(heat("u_t = ((x < 0 ? 4 : 1)*u')'", "u = 1", "u = 0", "u = x < 0", {-1, 1}),
                 {1e-3}, "x < 0 ? 1 - erfc(-x/sqrt(16t))/3 : 2/3*erfc(x/sqrt(4t))");
  expect_history(heat("u_t = u''", "u = 1", "u = 0", "u = 0", {0, infinity}), {1, 100},
                 "erfc(x/sqrt(4t))", {{0, 100}});
}

TEST(Transient, TakesSystemsWithAnEquationThatHasNoRate) {
  expect_history({.equations = {"u_t = u'' + v", "v'' = u"},
                  .domain = {0, pi},
                  .left = {"u = 0", "v = 0"},
                  .right = {"u = 0", "v = 0"},
                  .initial = {"u = sin(x)"}},
                 {0.7}, "exp(-2t)*sin(x)");
}

TEST(Transient, CarriesFrontsAndPulses) {
  const std::string front = "(1 - tanh(5*(x - t/2)))/2";
  expect_history(
      heat("u_t + u*u' = 0.05*u''", "u = " + front, "u = " + front, "u = " + front, {-3, 3}), {2},
      front);
  expect_history(
      heat("u_t + 50*u' = u''", "u = 0", "u = 0", "u = exp(-x^2)", {-infinity, infinity}), {2},
      "exp(-(x - 50t)^2/(1 + 4t))/sqrt(1 + 4t)", {{-20, 150}});
  const std::string pulse = "exp(-50*(x - t)^2)";
  expect_history(
      {.equations = {"u_t + u' = 0"}, .left = {"u = " + pulse}, .initial = {"u = " + pulse}}, {0.6},
      pulse);
}

TEST(Transient, GainsTheSourcesHeatHoweverShortOrNarrowItIs) {
  for (const auto& [source, total] : std::vector<std::pair<std::string, double>>{
           {"x*cos(t)", 0.5 * std::sin(1)},
           {"1e6*(t > 0.6 && t < 0.6 + 1e-6)*x", 0.5},
           {"1e4*exp(-((t - 0.71)/1e-4)^2)*x", 0.5 * std::sqrt(pi)},
           {"100*exp(-((x - 0.2 - 0.6*t)/0.01)^2)", std::sqrt(pi)},
           {"1e5*exp(-((x - 0.3)/0.01)^2 - ((t - 0.4 - x/100)/1e-3)^2)", pi},
           {"t*delta(x - 0.3)", 0.5}}) {
    const EquationSolution found = solve_in_time(
        heat("u_t = (0.1*(1 + x)*u')' + " + source, "u' = 0", "u' = 0", "u = 0"), {1})[0];
    EXPECT_EQ(found.report().status, Status::ok) << source << ": " << found.report().message;
    EXPECT_NEAR(content(found), total, found.error_estimate("u")) << source;
  }
}

TEST(Transient, TakesEachSourceOnceAndOnlyFromTheIntegrator) {
  int n_set_ups = 0;
  const Equations problem =
      heat("u_t = u'' + exp(t)*x + 1/(1 + (x - t)^2)", "u' = 0", "u' = 0", "u = 0");
  EXPECT_NEAR(content(solve_in_time(problem, {1}, with_loads_times(2, n_set_ups))[0]),
              std::numbers::e - 1 + pi - std::log(4), 1e-5);
  EXPECT_EQ(n_set_ups, 2);
}

/// The solution stays level in x.
void expect_level(const std::string& equation, double start, double until, double truth) {
  const EquationSolution found =
      solve_in_time(heat(equation, "u' = 0", "u' = 0", fmt::format("u = {}", start)), {until})[0];
  EXPECT_EQ(found.report().status, Status::ok) << equation << ": " << found.report().message;
  EXPECT_NEAR(found.value("u", 0.3), truth, 1e-6 * truth) << equation;
}

TEST(Transient, StepsOverNoLatentHeat) {
  for (const std::string peak :
       {"(abs(u - 50) < 5)/10", "(u > 49.9 && u < 50)*10", "exp(-(u - 50)^2)/sqrt(pi)",
        "5*sech(10*(u - 50))^2", "(1 - tanh(u - 50)^2)/2", "max(0, 1 - abs(u - 50))",
        "100*sech(200*(u - 50))^2", "2e-6/pi/(1e-4 + (u - 50)^2)^2"})
    expect_level("(1 + 100*" + peak + ")*u_t = u'' + 1", 20, 200, 120);
}

TEST(Transient, FollowsGrowthFromASmallSolution) {
  expect_level("u_t = u'' + (t - 7)*u", 1, 14, 1);
  expect_level("u_t = u'' + (t < 30 ? -u : u*(1 - u))", 1, 60, 1 / (2 - std::exp(-30)));
  expect_level("u_t = u'' + u*(1 - u/1e10)", 1, 24, 1e10 / (1 + (1e10 - 1) * std::exp(-24)));
  // An offset hides these seeds from a step's own test.
  for (const auto& [problem, until, truth] : std::vector<std::tuple<Equations, double, double>>{
           {{.equations = {"u_t = -u'''' - 2*u''"},
  .domain = {0, pi},
  .left = {"u' = 0", "u''' = 0"},
  .right = {"u' = 0", "u''' = 0"},
  .initial = {"u = 1 + 1e-10*cos(x)"}},
            23,
            1 + 1e-10 * std::exp(23)},
           {heat("u_t = u''", "u' = 0", "u' = 2*tanh(2)*(u - 1)", "u = 1 + 1e-10*cosh(2x)"), 5.5,
            1 + 1e-10 * std::exp(22)}}) {
    const EquationSolution found = solve_in_time(problem, {until}, {.tolerance = 1e-2})[0];
    EXPECT_NEAR(found.value("u", 0), truth, found.error_estimate("u"));
  }
  // Here round-off in 1 + exp(-24.5) decides.
  EXPECT_EQ(solve_in_time(heat("u_t = u'' + (t - 7)*(u - 1)", "u' = 0", "u' = 0", "u = 2"), {14})[0]
                .report()
                .status,
            Status::inaccurate);
}

TEST(Transient, TakesAFrontIntoWhatHardlyDiffuses) {
  expect_history(heat("u_t = ((u + 0.01)*u')'", "u = 1", "u = 0", "u = 0"), {20},
                 "sqrt(1e-4 + 1.02*(1 - x)) - 0.01");
  // With v = exp(4u), this is the heat equation.
  expect_history(heat("exp(4u)*u_t = (exp(4u)*u')'", "u = 1", "u = 0", "u = 0"), {1e-3},
                 "log(1 + (exp(4) - 1)*erfc(x/sqrt(4t)))/4");
}

TEST(Transient, StaysOnItsSideOfAPole) {
  expect_history(heat("u_t = u'' - u/(1e-9 + u)", "u' = 0", "u' = 0", "u = 1"), {3}, "0");
  // The pole at 0 is none. The time is Si(0.5) + Si(1).
  expect_history(heat("sin(u)/u*u_t = u'' + 1", "u' = 0", "u' = 0", "u = -0.5"),
                 {0.493107418043067 + 0.946083070367183}, "1");
}

TEST(Transient, GivesABathItsOwnInitialValue) {
  expect_history(heat("u_t = u''", "u' = 0", "u_t = -u'", "u = x >= 1"), {10}, "0.5");
}

TEST(Transient, MeasuresAnUnknownThatGrowsTowardsInfinityNearby) {
  const EquationSolution found =
      solve_in_time(heat("u_t = u''", "u = 0", "u' = 1", "u = x + 1", {0, infinity}), {1})[0];
  EXPECT_EQ(found.report().status, Status::ok) << found.report().message;
  EXPECT_NEAR(found.value("u", 1), 1 + std::erf(0.5), found.error_estimate("u"));
}

TEST(Transient, KeepsASmallModeThatGrowsBeneathALargeOne) {
  const auto last = [](const Equations& problem, double until, double x) {
    return solve_in_time(problem, {until}, {.tolerance = 1e-3}).back().value("u", x);
  };
  EXPECT_NEAR(last(heat("u_t = u'' + 10*u", "u = 0", "u = 0", "u = sin(3x) + 1e-8*sin(x)", {0, pi}),
                   2.5, pi / 2),
              1e-8 * std::exp(22.5) - std::exp(2.5), 0.05);
  EXPECT_NEAR(last({.equations = {"u_t = 0.2*(u - 1) - 5*v", "v_t = 5*(u - 1) + 0.2*v"},
                    .initial = {"u = 1.00001", "v = 0"}},
                   50, 0.5),
              1 + 1e-5 * std::exp(10) * std::cos(250), 2e-4);
}

TEST(Transient, SettlesWhereTheEndsRemoveWhatGrows) {
  // Bratu's problem, with the factor for which its solution is this one.
  expect_history(heat("u_t = u'' + 2/cosh(1)^2*exp(u)", "u = 0", "u = 0", "u = 0", {-1, 1}), {1e6},
                 "2*log(cosh(1)/cosh(x))");
}

TEST(Transient, ConservesWhatAConditionOnTheFluxKeepsIn) {
  const EquationSolution found =
      solve_in_time(heat("u_t = (u' + 30*u*(1 + u))'", "u' + 30*u*(1 + u) = 0",
                         "u' + 30*u*(1 + u) = 0", "u = 0.1"),
                    {1e3})
          .back();
  EXPECT_EQ(found.report().status, Status::ok);
  EXPECT_NEAR(content(found), 0.1, 1e-6);
}

TEST(Transient, MovesALoadPastEndsLayersAndOtherLoads) {
  for (const auto& [terms, heat_gained] :
       {std::pair{"u'' + delta(x + 0.2 - 3*t)", 1.0 / 3},
        {"u'' + delta(x - 0.2 - t) + delta(x - 0.8 + t) + delta(x - 0.4)", 1.8},
        {"((x < 0.5 ? 1 : 0.1)*u')' + delta(x - 0.8 + t)", 0.6},
        {"0.1*u'' + delta(x - 0.5 - 0.3*sin(20*t))", 0.6}}) {
    const EquationSolution found =
        solve_in_time(heat(fmt::format("u_t = {}", terms), "u' = 0", "u' = 0", "u = 0"), {0.6})
            .back();
    EXPECT_EQ(found.report().status, Status::ok) << terms;
    EXPECT_NEAR(content(found), heat_gained, 2e-6) << terms;
  }
}

TEST(Transient, CutsCellsUntilGaussPointsResolveAMovingSource) {
  const EquationOptions options{.integrator = [](const Integrand& source, Interval) {
    return std::make_shared<const GaussIntegrator>(source);
  }};
  const EquationSolution found =
      solve_in_time(heat("u_t = u'' + 500*exp(-((x - 0.5 - 0.3*sin(5*t))/0.002)^2)", "u' = 0",
                         "u' = 0", "u = 0"),
                    {1}, options)
          .back();
  EXPECT_EQ(found.report().status, Status::ok);
  EXPECT_NEAR(content(found), std::sqrt(pi), 2e-6);
}

TEST(Transient, CarriesWhatFlowsBothWays) {
  expect_history({.equations = {"u_t + x*u' = 0"}, .domain = {-1, 1}, .initial = {"u = cos(x)"}},
                 {1}, "cos(x*exp(-t))");
  expect_history(heat("u_t = x*u'", "u = cos(exp(t))", "u = cos(exp(t))", "u = cos(x)", {-1, 1}),
                 {1}, "cos(x*exp(t))");
  EXPECT_TRUE(refuses(
      [] {
        return solve_in_time({.equations = {"u_t = x*u'"}, .domain = {-1, 1}, .initial = {"u = x"}},
                             {1});
      },
      "too few conditions"));
}

/// The estimate covers the error everywhere, and that is small at points away from the front.
void expect_rough(const Equations& problem, double until, const std::string& truth,
                  const std::vector<double>& away, double error) {
  SCOPED_TRACE(problem.equations[0]);
  const EquationSolution found = solve_in_time(problem, {until}).back();
  const auto error_at = [&](const std::vector<double>& points) {
    return largest_difference([&](double x) { return found.value("u", x); },
                              parse_formula(truth, {{"t", until}}), points);
  };
  EXPECT_EQ(found.report().status, Status::inaccurate);
  EXPECT_LE(error_at(even_steps(problem.domain, 20'000)), found.error_estimate("u"));
  EXPECT_LE(error_at(away), error);
}

TEST(Transient, GivesItsBestAtAShockAJumpOrACorner) {
  expect_rough({.equations = {"u_t + (u^2/2)' = 0"}, .left = {"u = 1"}, .initial = {"u = x < 0.3"}},
               0.5, "x < 0.3 + t/2", {0.54, 0.56}, 1e-4);
  expect_rough({.equations = {"u_t + u' = 0"}, .left = {"u = 1"}, .initial = {"u = x < 0.3"}}, 0.5,
               "x < 0.3 + t", {0.7, 0.9}, 1e-4);
  expect_rough(heat("u_t = (2*u*u')'", "u' = 0", "u = 0", "u = max(1 - x^2/12, 0)", {0, 8}), 5,
               "max((1 + t)^(-1/3) - x^2/(12*(1 + t)), 0)", {0, 4, 7}, 2e-3);
}

/// Neumann's solution for melting, whose front is at 2λ √t.
TEST(Transient, KeepsTheLatentHeatThatAMovingNodeCarries) {
  constexpr double lambda = 0.5;
  const double warmth = std::erf(lambda) * (lambda * std::exp(lambda * lambda) * std::sqrt(pi) +
                                            0.3 / std::erfc(lambda));
  const EquationSolution found =
      solve_in_time(heat("u_t = (u < 0 ? u : u > 1 ? u - 1 : 0)''",
                         fmt::format("u = 1 + {}", warmth), "u = -0.3", "u = -0.3", {0, 3}),
                    {0.1})
          .back();
  EXPECT_NEAR(found.value("u", 0.2),
              1 + warmth * (1 - std::erf(0.1 / std::sqrt(0.1)) / std::erf(lambda)), 1e-3);
}

TEST(Transient, ReportsABlowUpAndWhatIsIllPosed) {
  const auto fails = [](const Equations& problem, std::string_view words) {
    return refuses([&] { return solve_in_time(problem, {1}); }, words);
  };
  EXPECT_TRUE(
      fails(heat("u_t = u'' + u^2", "u' = 0", "u' = 0", "u = 4"), "blows up at about t = 0.25"));
  EXPECT_TRUE(fails(heat("u_t = u'' + 1/(1 - u)", "u' = 0", "u' = 0", "u = 0"), "beyond t = 0.5,"));
  EXPECT_TRUE(fails(heat("u_t = u''", "u = 0", "u = 0", "u = 1/x"), "unbounded near x = 0"));
  const Equations nearly = heat("u_t = u'' + u^2", "u' = 0", "u' = 0", "u = 4");
  EXPECT_NEAR(solve_in_time(nearly, {0.2499})[0].value("u", 0), 1e4, 1e-2);
  EXPECT_TRUE(fails(heat("u_t = -u''", "u = 0", "u = 0", "u = sin(pi*x)"), "ill-posed at t = 0"));
  EXPECT_TRUE(fails(heat("u_t = (0.5 - t)*u''", "u = 0", "u = 0", "u = sin(pi*x)"), "t = 0.5"));
  EXPECT_TRUE(fails({.equations = {"u_t + u' = 0"}, .right = {"u = 0"}, .initial = {"u = 1 - x"}},
                    "wrong end"));
}

TEST(Transient, RefusesTimesThatDoNotAscend) {
  for (const auto& times : std::vector<std::vector<double>>{{}, {0}, {2, 1}, {-1, 1}, {infinity}})
    EXPECT_TRUE(
        refuses([&] { return solve_in_time(heat("u_t = u''", "u = 0", "u = 0", "u = 1"), times); },
                "ascend"));
}

}  // namespace
}  // namespace primitiva::test
