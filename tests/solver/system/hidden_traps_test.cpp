// Steady problems that Gauss points, doubles or Newton's method alone would get wrong.

#include <fmt/ranges.h>
#include <gsl/gsl_sf_airy.h>
#include <primitiva/driver.h>

#include <boost/math/quadrature/tanh_sinh.hpp>

#include "tests/tally.h"

namespace primitiva::test {
namespace {

/// Of the last unknown at x, whose true value is also its size.
Outcome outcome_of(const Equations& problem, double x, double truth) {
  const EquationSolution solution = solve_equations(problem);
  return {solution.report().message,
          std::abs(solution.value(solution.names().back(), x) / truth - 1) / 1e-8};
}

TEST(RandomTraps, AThresholdNearAnExtremeIsFound) {
  Tally tally;
  for (int seed = 0; seed < n_draws(40); ++seed) {
    Random random(seed);
    // u = A sin(w x) passes the level c A on an arc of twice this angle.
    const double c = seed < 2 ? 0.999 : 1 - random.scale(-5, -1);
    const double angle = std::acos(c);
    const double w = random.scale(-2, 2);
    const double length = random.between(2.2, 3.1) / w;
    const double height = random.scale(-3, 3);
    const bool jumps = seed % 2 == 0;
    const Equations problem{
        .equations = {"u'' = -w^2*u", jumps ? "v' = 1 + 1000*(u > c*A)" : "v' = max(u - c*A, 0)"},
        .domain = {0, length},
        .left = {"u = 0", "u' = w*A", "v = 0"},
        .parameters = {{"w", w}, {"c", c}, {"A", height}}};
    const double truth =
        jumps ? length + 2000 * angle / w : 2 * height * (std::sin(angle) - c * angle) / w;
    tally.add(fmt::format("seed {}", seed), [&] { return outcome_of(problem, length, truth); });
  }
  tally.expect_settled(80);
}

TEST(RandomTraps, ATermThatCancelsIsNotTakenForZero) {
  constexpr std::array terms{"exp(u) - 1", "log(1 + u)", "2*sqrt(1 + u) - 2", "((1 + u)^2 - 1)/2"};
  for (int seed = 0; seed < n_draws(40); ++seed) {
    Random random(seed);
    // Each term is u but for a share of about u itself.
    const double size = seed < 4 ? 1e-17 : random.scale(-40, -10);
    const Equations problem{
        .equations = {fmt::format("u'' = {}", terms.at(static_cast<std::size_t>(seed) % 4))},
        .left = {"u' = 0"},
        .right = {fmt::format("u = {}", size)}};
    try {
      const Outcome outcome = outcome_of(problem, 0, size / std::cosh(1));
      EXPECT_TRUE(!outcome.shortfall.empty() || outcome.excess <= 1) << seed;
    } catch (const Error& error) {
      EXPECT_TRUE(std::string_view(error.what()).starts_with("no ")) << error.what();
    }
  }
  const Equations mended{
      .equations = {"u'' = expm1(u)"}, .left = {"u' = 0"}, .right = {"u = 1e-17"}};
  const Outcome outcome = outcome_of(mended, 0, 1e-17 / std::cosh(1));
  EXPECT_EQ(outcome.shortfall, "");
  EXPECT_LE(outcome.excess, 1);
}

TEST(Traps, AiryFunctionsKeepTheirSlopeNearZero) {
  for (const double x : {1e-12, 3e-7, -3e-7, 8e-7, 0.009, -0.009}) {
    EXPECT_NEAR(parse_formula("airyai(x)")(x), gsl_sf_airy_Ai(x, GSL_PREC_DOUBLE), 2e-16);
    EXPECT_NEAR(parse_formula("airybi(x)")(x), gsl_sf_airy_Bi(x, GSL_PREC_DOUBLE), 4e-16);
    EXPECT_NEAR(parse_formula("airyaiprime(x)")(x), gsl_sf_airy_Ai_deriv(x, GSL_PREC_DOUBLE),
                2e-16);
    EXPECT_NEAR(parse_formula("airybiprime(x)")(x), gsl_sf_airy_Bi_deriv(x, GSL_PREC_DOUBLE),
                4e-16);
  }
  // u' = a + b u, to the second order in u.
  const double a = gsl_sf_airy_Ai(0, GSL_PREC_DOUBLE);
  const double b = gsl_sf_airy_Ai_deriv(0, GSL_PREC_DOUBLE);
  const EquationSolution solution = solve_equations(
      {.equations = {"u' = airyai(u)"}, .domain = {0, 2e-6}, .left = {"u = 0"}}, {1e-12});
  EXPECT_NEAR(solution.value("u", 2e-6), a * std::expm1(b * 2e-6) / b, 1e-18);
}

/// The half-width of the slab whose centre has this temperature, by the equation's first integral.
double slab_width(double factor, double saturation, double centre) {
  boost::math::quadrature::tanh_sinh<double> rule;
  const auto rate = [&](double t) { return factor * std::exp(t / (1 + saturation * t)); };
  // With T = centre − s², the root at the centre is gone.
  const auto step = [&](double s) {
    boost::math::quadrature::tanh_sinh<double> inner;
    const double mean =
        inner.integrate([&](double r) { return rate(centre - s * s * r); }, 0.0, 1.0);
    return 2 / std::sqrt(2 * mean);
  };
  return rule.integrate(step, 0.0, std::sqrt(centre));
}

TEST(RandomTraps, AReactorIsFoundPastIgnition) {
  for (int seed = 0; seed < n_draws(6); ++seed) {
    Random random(seed);
    const double saturation = seed == 0 ? 0.2 : random.between(0.1, 0.23);
    const double factor = seed == 0 ? 1.5 : random.between(1.4, 5);
    const EquationSolution solution =
        solve_equations({.equations = {seed % 2 == 0 ? "T'' + d*exp(T/(1 + s*T)) = 0"
                                                     : "(3*T')' = -3*d*exp(T/(1 + s*T))"},
                         .left = {"T' = 0"},
                         .right = {"T = 0"},
                         .parameters = {{"d", factor}, {"s", saturation}}});
    EXPECT_EQ(solution.report().status, Status::ok) << seed;
    EXPECT_NEAR(slab_width(factor, saturation, solution.value("T", 0)), 1, 1e-6) << seed;
  }
}

TEST(Traps, RelaxationFindsAForcedAllenCahnProfileAndADiode) {
  // By Chebyshev collocation on 300 points.
  const EquationSolution forced = solve_equations({.equations = {"0.2*u'' + u - u^3 = sin(x)"},
                                                   .domain = {0, 10},
                                                   .left = {"u = 1"},
                                                   .right = {"u = -1"}});
  EXPECT_NEAR(forced.value("u", 3), -0.3319188468747, 2e-8);
  const std::string n = "1e10*exp((psi - fn)/Vt)";
  const std::string p = "1e10*exp((fp - psi)/Vt)";
  const std::string loss = fmt::format("1e20*expm1((fp - fn)/Vt)/(1e-7*({} + {} + 2e10))", n, p);
  const EquationSolution diode = solve_equations(
      {.equations = {fmt::format(
                         "11.7*8.854e-14*psi'' = -1.602e-19*({} - {} + (x < 1e-4 ? -1e16 : 1e16))",
                         p, n),
                     fmt::format("(-36/Vt*{}*fn')' = {}", n, loss),
                     fmt::format("(12/Vt*{}*fp')' = {}", p, loss)},
       .domain = {0, 2e-4},
       .left = {"psi = 0.3 - Vt*log(1e6)", "fp = 0.3", "fn = 0.3"},
       .right = {"psi = Vt*log(1e6)", "fn = 0", "fp = 0"},
       .parameters = {{"Vt", 0.02585}}});
  EXPECT_EQ(diode.report().status, Status::ok);
  // By an independent solver of boundary-value problems.
  EXPECT_NEAR(diode.value("psi", 9e-5), -0.01056328768266725, 4e-9);
}

TEST(Traps, ASweepLeapsAtAFoldAndSaysSo) {
  ParameterSweep sweep{.names = {"d"}};
  for (const double d : even_steps({1, 1.5}, 6)) sweep.runs.push_back({{"d", d}});
  double last = 0;
  const SweepReport report = solve_sweep(
      sweep,
      [](const Parameters& values) {
        return SolveRequest{Equations{.equations = {"T'' + d*exp(T/(1 + 0.2*T)) = 0"},
                                      .left = {"T' = 0"},
                                      .right = {"T = 0"},
                                      .parameters = values}};
      },
      [&](const SweepRun& run) { last = run.result ? run.result->values.summary.max : 0; });
  EXPECT_EQ(report.status, Status::ok);
  EXPECT_NEAR(slab_width(1.5, 0.2, last), 1, 1e-6);
  EXPECT_NE(fmt::format("{}", fmt::join(report.warnings, " ")).find("another branch"),
            std::string::npos);
}

TEST(Traps, ALinearProblemWithSeveralSolutionsOrNoneIsRefused) {
  const auto refused = [](const char* equation, double end, const char* left, const char* right,
                          const char* cause) {
    const Equations problem{
        .equations = {equation}, .domain = {0, end}, .left = {left}, .right = {right}};
    return refuses([&] { return solve_equations(problem, {1e-4}); }, cause);
  };
  EXPECT_TRUE(refused("u'' + 3*u' + 2*u = 0", infinity, "u = 1", "u = 0", "no unique solution"));
  EXPECT_TRUE(refused("u'' + u' = 0", infinity, "u = 1", "u' = 0", "no unique solution"));
  EXPECT_TRUE(refused("u'' = 1 + 1e-6/x", 1, "u' = 0", "u = 0", "diverges at x = 0"));
  EXPECT_TRUE(refused("u'' - 2*u/x^2 = 1/(x - 0.5)", 1, "u = 0", "u = 0", "diverges at x = 0.5"));
  EXPECT_TRUE(
      refused("u'' - u = 1/(x - 2000)", infinity, "u = 1", "u = 0", "diverges at x = 2000"));
}

}  // namespace
}  // namespace primitiva::test
