#include <gsl/gsl_sf_expint.h>
#include <primitiva/driver.h>
#include <primitiva/quadrature_integrators.h>

#include "tests/support.h"

namespace primitiva::test {
namespace {

const BoundaryCondition zero = BoundaryCondition::dirichlet(0);

Equations with_zero_ends(const std::string& equation) {
  return {.equations = {equation}, .left = {"u = 0"}, .right = {"u = 0"}};
}

TEST(Driver, SolvesWhereOnlyTheSourceHasNoIntegral) {
  // u = sinh x Chi x − cosh x Shi x + c sinh x.
  const auto particular = [](double x) {
    return std::sinh(x) * gsl_sf_Chi(x) - std::cosh(x) * gsl_sf_Shi(x);
  };
  const double truth = particular(0.5) - particular(1) * std::sinh(0.5) / std::sinh(1);
  const Problem problem{
      .alpha = 1, .gamma = -1, .source = parse_formula("1/x"), .left = zero, .right = zero};
  for (const std::string& name : integrator_names())
    for (SolveRequest request : {SolveRequest{problem}, {with_zero_ends("u'' - u = 1/x")}}) {
      request.loads.integrator = name;
      const SolveResult result = solve(request);
      EXPECT_EQ(result.report().status, Status::ok) << name;
      EXPECT_NEAR(result.values.solution.value("u", 0.5), truth, 3e-9) << name;
      EXPECT_EQ(result.integrator_used, "gauss");
    }
}

TEST(Driver, RefusesASourceThatLeavesNoSolution) {
  for (const char* left : {"u''", "u'' + 2/x*u'", "u'' - u^3"})
    for (const char* f : {"1/(x - 0.3)", "1 + 1e-6/abs(x - 0.5)", "1/x + 1/(x - 0.7)^2"})
      EXPECT_TRUE(refuses(
          [&] { return solve_equations(with_zero_ends(fmt::format("{} = {}", left, f)), {1e-2}); },
          "diverges"))
          << left << " = " << f;
  EXPECT_TRUE(refuses([] { return solve_equations(with_zero_ends("u'' = 1 + 1e-9/(1 - x)^2")); },
                      "diverges"));
}

TEST(Driver, KeepsTheLinearSolversVerdictOnUniqueness) {
  for (const char* left : {"u'' + pi^2*u", "u'' + 0.2*u/x^2"})
    EXPECT_TRUE(
        refuses([&] { return solve_equations(with_zero_ends(fmt::format("{} = 1/x", left))); },
                "no unique solution"))
        << left;
}

TEST(Driver, TakesAProblemOnAnInfiniteDomainOrWithAJump) {
  const SolveResult decay = solve({.problem = Problem{.alpha = 1,
                                                      .gamma = -1,
                                                      .domain = {0, infinity},
                                                      .left = BoundaryCondition::dirichlet(1),
                                                      .right = zero},
                                   .points = {1, infinity}});
  EXPECT_NEAR(decay.values.u[0][0], std::exp(-1), 1e-8);
  EXPECT_NEAR(decay.values.u[0][1], 0, 1e-8);
  EXPECT_TRUE(std::isnan(decay.values.summary.integral));
  EXPECT_TRUE(decay.range.hi > 4 && decay.range.hi < 20) << decay.range.hi;

  for (const std::optional<std::size_t> nodes : {std::optional<std::size_t>(), {101}}) {
    const SolveResult step = solve({.problem = Problem{.beta = 2, .left = zero},
                                    .point_loads = {{0.25, 3}},
                                    .nodes = nodes,
                                    .points = {0.2, 0.3}});
    EXPECT_EQ(step.report().status, Status::ok);
    EXPECT_NEAR(step.values.u[0][0], 0, 1e-12);
    EXPECT_NEAR(step.values.u[0][1], 1.5, 1e-12);
    EXPECT_NEAR(step.values.summary.integral, 1.125, 1e-12);
  }
}

TEST(ReleasedFunctions, FitAnAmplifiedSourceAgain) {
  // The source is tiny where the equation amplifies it most.
  for (const char* extra : {"", " + 1e-30*u^3"}) {
    const EquationSolution u =
        solve_equations({.equations = {fmt::format("u' - 30*u{} = -20*exp(-20*(1 - x))", extra)},
                         .left = {"u = exp(-20)*2"}},
                        {1e-6});
    EXPECT_EQ(u.report().status, Status::ok) << u.report().message;
    EXPECT_NEAR(u.value("u", 1), 2, 2e-6) << extra;
  }
}

TEST(ReleasedFunctions, GiveFluxesExtremesAndWarnings) {
  for (const char* extra : {"", " + 1e-30*u^3"}) {
    const EquationSolution u =
        solve_equations(with_zero_ends(fmt::format("-2*u''{} = 12x", extra)));
    const auto [left, right, error] = u.fluxes(std::array{1.0})[0];
    EXPECT_NEAR(left, 4, error + 1e-14);
    EXPECT_LT(error, 1e-7);
    const auto [integral, min, max] = u.function("u").summary();
    EXPECT_NEAR(integral, 0.25, 1e-12);
    EXPECT_NEAR(min, 0, 1e-14);
    EXPECT_NEAR(max, 2 / std::sqrt(27), 1e-12);
    EXPECT_TRUE(refuses([&] { return u.fluxes(std::array{2.0}); }, "outside"));
  }
  const EquationSolution joint = solve_equations(with_zero_ends("(x < 0.3 ? 1 : 4)*u'' = 1"));
  ASSERT_EQ(joint.report().warnings.size(), 1U);
  EXPECT_TRUE(joint.report().warnings[0].starts_with("alpha jumps at x = 0.3"));
}

TEST(Sweep, SetsASourceUpOnceAndGoesOnAfterARefusal) {
  const auto pose = [&](const Parameters& values) {
    return SolveRequest{.problem = Problem{.alpha = 1,
                                           .gamma = values.at("g") * pi * pi,
                                           .source = parse_formula("sin(pi*x)"),
                                           .left = zero,
                                           .right = zero},
                        .points = {0.5}};
  };
  std::vector<SweepRun> runs;
  const SweepReport report = solve_sweep({{"g"}, {{{"g", 0}}, {{"g", 1}}, {{"g", 2}}}}, pose,
                                         [&](SweepRun run) { runs.push_back(std::move(run)); });
  ASSERT_EQ(runs.size(), 3U);
  EXPECT_GT(runs[0].result.value_or(solve(pose({{"g", 0}}))).setup_seconds, 0);
  EXPECT_EQ(runs[2].result.value_or(solve(pose({{"g", 2}}))).setup_seconds, 0);
  EXPECT_EQ(report.status, Status::inaccurate);
  EXPECT_EQ(report.n_refused, 1U);
  EXPECT_TRUE(report.message.starts_with("1 of 3 runs, the first at g = 1: there is no unique"));
  for (const SweepRun& run : runs) {
    EXPECT_EQ(run.result.has_value(), run.index != 1);
    if (!run.result) continue;
    EXPECT_NEAR(run.result->values.u[0][0], (run.index == 0 ? -1 : 1) / (pi * pi), 1e-9);
    EXPECT_EQ(run.result->integrator_used, "dnni");
  }
}

TEST(Sweep, NeverTakesOneCallableForAnother) {
  const auto pose = [](const Parameters& values) {
    return SolveRequest{
        .problem = Problem{
            .beta = 1, .source = [k = values.at("k")](double x) { return k * x; }, .left = zero}};
  };
  std::vector<double> ends;
  solve_sweep({{"k"}, {{{"k", 2}}, {{"k", 6}}}}, pose, [&](const SweepRun& run) {
    if (run.result) ends.push_back(run.result->values.summary.max);
  });
  ASSERT_EQ(ends.size(), 2U);
  EXPECT_NEAR(ends[0], 1, 1e-9);
  EXPECT_NEAR(ends[1], 3, 1e-9);
}

TEST(Driver, RefusesPartsThatDoNotFitTogether) {
  const Problem line = paper_case(14);
  const Equations typed = with_zero_ends("u'' = u^2 + 1");
  const std::vector<std::pair<SolveRequest, const char*>> requests{
      {{.problem = line, .tolerance = 1e-6, .nodes = 11}, "only one of"},
      {{.problem = line, .mesh = Mesh({0, 2})}, "the mesh covers"},
      {{.problem = line, .until = 1}, "--equation"},
      {{.problem = line, .points = {1.5}}, "outside"},
      {{.problem = line, .loads = {.integrator = "simpson"}}, "one of dnni"},
      {{.problem = line, .source = fit(line.source, {0, 0.5}).model}, "covers only"},
      {{.problem = line,
        .source = fit(line.source, {0, 1}).model,
        .loads = {.integrator = "gauss"}},
       "dnni"},
      {{.problem = typed, .point_loads = {{0.5, 1}}}, "its own"},
      {{.problem = typed, .degree = 3}, "--degree"},
      {{.problem = typed, .times = {1}}, "--until"}};
  for (const auto& entry : requests)
    EXPECT_TRUE(refuses([&] { return solve(entry.first); }, entry.second)) << entry.second;
}

TEST(Driver, NeverPassesOverAnIntegratorThatWasAskedFor) {
  const auto weighted = [](double k) {
    return [k](const Integrand&, Interval) { return std::make_shared<GaussIntegrator>(k); };
  };
  const Problem problem{.alpha = 1, .source = parse_formula("x^6"), .left = zero, .right = zero};
  const ParameterSweep sweep{.names = {"k"}, .runs = {{{"k", 1}}, {{"k", 2}}, {{"k", 3}}}};
  std::vector<double> middles;
  solve_sweep(
      sweep,
      [&](const Parameters& values) {
        SolveRequest request{.problem = problem, .nodes = 3, .points = {0.5}};
        if (values.at("k") == 1) request.loads = {.integrator = "gauss", .gauss_points = 1};
        if (values.at("k") == 3) request.loads.make = weighted(8);
        return request;
      },
      [&](const SweepRun& run) { middles.push_back(run.result ? run.result->values.u[0][0] : 0); });
  // The midpoint rule; the exact loads; and those of f = 8.
  EXPECT_NEAR(middles[0], -(std::pow(0.25, 6) + std::pow(0.75, 6)) / 16, 1e-14);
  EXPECT_NEAR(middles[1], (std::pow(0.5, 8) - 0.5) / 56, 1e-14);
  EXPECT_NEAR(middles[2], -1, 1e-14);

  const Problem endless{
      .alpha = 1, .gamma = -1, .domain = {0, infinity}, .left = zero, .right = zero};
  EXPECT_TRUE(refuses([&] { return solve({.problem = endless, .loads = {.make = weighted(1)}}); },
                      "only from formulas"));
}

}  // namespace
}  // namespace primitiva::test
