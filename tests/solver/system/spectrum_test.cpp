// Modes and complex equations, against closed forms.

#include <primitiva/dnni_integrator.h>
#include <primitiva/driver.h>

#include "tests/support.h"

namespace primitiva::test {
namespace {

using Complex = std::complex<double>;
using fmt::format;

Equations held(std::string equation) {
  return {
      .equations = {std::move(equation)}, .domain = {0, pi}, .left = {"u = 0"}, .right = {"u = 0"}};
}

SolveResult modes_of(const Equations& problem, std::size_t count,
                     std::optional<Complex> near = {}) {
  return solve({.problem = problem, .modes = ModeRequest{"k", count, near}});
}

void expect_values(const SolveResult& result, const std::vector<Complex>& truths) {
  EXPECT_EQ(result.report().status, Status::ok);
  ASSERT_EQ(result.modes.size(), truths.size());
  for (std::size_t n = 0; n < truths.size(); ++n)
    EXPECT_LE(std::abs(result.modes[n].eigenvalue - truths[n]), 1e-8 * std::abs(truths[n])) << n;
}

TEST(Modes, AreNormalisedAndStartUpwards) {
  const SolveResult result = modes_of(held("-u'' = k*u"), 12);
  for (double n = 1; const Mode& mode : result.modes) {
    const Solution& u = mode.values.solution.function("u");
    EXPECT_LE(std::abs(mode.eigenvalue - n * n), mode.error_estimate);
    EXPECT_LE(largest_difference(
                  u, [&](double x) { return std::sqrt(2 / pi) * std::sin(n * x); },
                  even_steps({0, pi}, 201)),
              u.report().error_estimate);
    EXPECT_LE(u.report().error_estimate, 1e-7);
    ++n;
  }
}

TEST(Modes, OfADoubleEigenvalueAreOrthogonal) {
  const SolveResult result =
      modes_of({.equations = {"-u'' = k*u"}, .domain = {0, 2 * pi}, .periodic = true}, 3);
  for (const double x : {0.3, 2.0})
    EXPECT_NEAR(std::hypot(result.modes[1].values.solution.value("u", x),
                           result.modes[2].values.solution.value("u", x)),
                1 / std::sqrt(pi), 1e-7);
}

TEST(Spectra, AreFoundNearAValueOrFromAbove) {
  expect_values(modes_of(held("-u'' = k*u"), 3, 90'100), {299 * 299, 300 * 300, 301 * 301});
  expect_values(modes_of(held("u'' = k*u"), 2), {-1, -4});
  expect_values(modes_of(held("i*u'' = k*u"), 2, Complex(0, -8)), {{0, -9}, {0, -4}});
  EXPECT_TRUE(refuses([] { modes_of(held("i*u'' = k*u"), 2); }, "give --near"));
}

TEST(Spectra, ThatHaveFewerValuesSaySo) {
  const SolveResult ends =
      modes_of({.equations = {"u'' = u"}, .left = {"u' = -k*u"}, .right = {"u' = k*u"}}, 5);
  expect_values(ends, {std::tanh(0.5), 1 / std::tanh(0.5)});
  EXPECT_TRUE(ends.report().warnings.at(0).starts_with("there are only 2"));
  Equations line{.equations = {"-u'' - 2000*delta(x)*u = k*u"},
                 .domain = {-infinity, infinity},
                 .left = {"bounded"},
                 .right = {"bounded"}};
  expect_values(modes_of(line, 2), {-1e6});
  // The next state is at the very edge of the continuum.
  line.equations = {"-u'' - 6*sech(x)^2*u = k*u"};
  expect_values(modes_of(line, 4), {-4, -1});
  line.equations = {"-u'' = k*u"};
  EXPECT_TRUE(refuses([&] { modes_of(line, 1); }, "no eigenvalue outside the continuous spectrum"));
}

TEST(Spectra, HoldADeeperWellFarAway) {
  const Equations wells{.equations = {"-u'' + min(x^2, (x - 300)^2 - 5)*u = k*u"},
                        .domain = {-infinity, infinity},
                        .left = {"bounded"},
                        .right = {"bounded"}};
  const SolveResult result = modes_of(wells, 4);
  EXPECT_NEAR(result.modes[0].eigenvalue.real(), -4, 1e-7);
  EXPECT_NEAR(result.modes[3].eigenvalue.real(), 1, 1e-7);
}

TEST(Spectra, AreTheSameInAnyUnits) {
  for (const double unit : {1e-15, 5e-11, 1e-6, 1e9}) {
    const Parameters units{{"a", unit}, {"h", 1e-19}};
    expect_values(modes_of({.equations = {"h*(-a^2*(u'' + 2*u'/x) - 2*a*u/x) = k*u"},
                            .domain = {0, infinity},
                            .left = {"bounded"},
                            .right = {"bounded"},
                            .parameters = units},
                           1),
                  {-1e-19});
    expect_values(modes_of({.equations = {"-a^2*u'' - 6*sech(x/a)^2*u = k*u"},
                            .domain = {-infinity, infinity},
                            .left = {"bounded"},
                            .right = {"bounded"},
                            .parameters = units},
                           3),
                  {-4, -1});
    expect_values(modes_of({.equations = {"-a^2*u'' - 2*a*delta(x)*u = k*u"},
                            .domain = {-infinity, infinity},
                            .left = {"bounded"},
                            .right = {"bounded"},
                            .parameters = units},
                           1),
                  {-1});
  }
}

TEST(Spectra, HaveNoValueOfTheCut) {
  Equations line{.equations = {"-u'' + i*x*u = k*u"},
                 .domain = {0, infinity},
                 .left = {"u = 0"},
                 .right = {"bounded"}};
  expect_values(modes_of(line, 2),
                {std::polar(2.338107410459767, pi / 3), std::polar(4.087949444130971, pi / 3)});
  line = {.equations = {"-u'' + 2*x*u' = k*u + u"},
          .domain = {-infinity, infinity},
          .left = {"bounded"},
          .right = {"bounded"}};
  expect_values(modes_of(line, 3), {-1, 1, 3});
}

TEST(Spectra, ThatPileUpComeFromTheirOtherEnd) {
  expect_values(modes_of(held("-k*u'' = u"), 3), {1, 1.0 / 4, 1.0 / 9});
  EXPECT_TRUE(refuses([] { modes_of(held("(x - k)*(u'' - u) = 0"), 2); }, "continuum"));
}

TEST(Spectra, OfOtherProblemsAreRefused) {
  for (const auto& [equation, cause] : {std::pair{"u'' + k*sin(u) = 0", "linear in its unknowns"},
                                        {"u'' + k*u = x", "homogeneous"},
                                        {"u'' + k*u = 1", "homogeneous"},
                                        {"u'' + k^2*u = 0", "must enter linearly"},
                                        {"u'' + u = 0", "in no equation"}})
    EXPECT_TRUE(refuses([text = equation] { modes_of(held(text), 2); }, cause)) << equation;
  EXPECT_TRUE(refuses([] { modes_of(held("u'' + k*u = 0"), max_modes + 1); }, "from 1 to 200"));
}

TEST(AnUnknownConstant, IsTheEigenvalueNearestToItsStart) {
  for (int seed = 0; seed < n_draws(12); ++seed) {
    Random random(seed);
    const double n = 1 + random.below(12);
    Equations problem = held("u'' + k*u = 0");
    problem.unknowns = {{"k", n * n + random.between(-0.95, 0.95) * (n - 0.5)}};
    if (seed % 3 == 0) problem.left.emplace_back("u' = 1e-5");
    if (seed % 3 == 1) problem.equations.emplace_back("integral(u^2) = 7");
    if (seed % 3 == 2) {
      problem.equations.emplace_back("N' = u^2");
      problem.left.emplace_back("N = 0");
      problem.right.emplace_back("N = 1");
    }
    EXPECT_NEAR(solve_equations(problem).constant("k"), n * n, 1e-8 * n * n) << seed;
  }
}

TEST(ComplexFormulas, AgreeWithTheStandardLibrary) {
  const std::vector<std::pair<const char*, Complex (*)(Complex)>> functions{
      {"exp(z)", [](Complex z) { return std::exp(z); }},
      {"log(z)", [](Complex z) { return std::log(z); }},
      {"log10(z)", [](Complex z) { return std::log10(z); }},
      {"sqrt(z)", [](Complex z) { return std::sqrt(z); }},
      {"tan(z)", [](Complex z) { return std::tan(z); }},
      {"sinh(z)/cosh(z)^3", [](Complex z) { return std::sinh(z) / std::pow(std::cosh(z), 3); }},
      {"tanh(z)", [](Complex z) { return std::tanh(z); }},
      {"z^(0.3 - 2i)", [](Complex z) { return std::pow(z, Complex(0.3, -2)); }},
      {"(-2)^z", [](Complex z) { return std::pow(Complex(-2), z); }},
      {"conj(z)*abs(z)^2 + arg(z)*im(z) - re(z)",
       [](Complex z) { return std::conj(z) * std::norm(z) + std::arg(z) * z.imag() - z.real(); }}};
  for (int seed = 0; seed < n_draws(20); ++seed) {
    Random random(seed);
    const Complex z(random.between(-3, 3), seed % 5 == 0 ? 0 : random.between(-3, 3));
    const FormulaScope scope{.definitions = {{"z", format("x + {}i", z.imag())}}};
    for (const auto& [text, truth] : functions) {
      const std::vector<Integrand> parts = scope.parts(text);
      EXPECT_LE(std::abs(Complex(parts[0](z.real()), parts.at(1)(z.real())) - truth(z)),
                1e-13 * std::abs(truth(z)))
          << text << " at " << z;
    }
  }
  for (const char* name : {"erf", "gamma", "airyai", "floor"})
    EXPECT_TRUE(refuses([&] { FormulaScope().parts(format("{}(i*x)", name)); },
                        format("{} takes only real", name)));
  EXPECT_TRUE(refuses([] { parse_formula("exp(i*x)"); }, "is complex"));
  EXPECT_EQ(parse_formula("2*i*x", {{"i", 3}})(1), 6);
}

TEST(ComplexEquations, CarryAWaveOut) {
  const EquationSolution wave =
      solve_equations({.equations = {"(u'/(2 + i))' + 25*(2 + i)*u = 0"},
                       .left = {"u = 1"},
                       .right = {"u' = 5i*(2 + i)*u"},
                       .reports = {"power = integral(abs(u)^2)", "last = u(1)"}});
  const Complex rate(-5, 10);
  EXPECT_LE(std::abs(wave.complex_value("u", 0.4) - std::exp(0.4 * rate)), 1e-8);
  EXPECT_LE(std::abs(wave.complex_value("last") - std::exp(rate)), 1e-8);
  EXPECT_NEAR(wave.constant("power"), (1 - std::exp(-10.0)) / 10, 1e-8);
}

TEST(ComplexEquations, TakeEachPartOfASourceFromTheIntegrator) {
  int n_made = 0;
  const EquationSolution found =
      solve_in_time({.equations = {"i*u_t + u_xx = -exp(i*x)"},
                     .domain = {0, 2 * pi},
                     .periodic = true,
                     .initial = {"u = 0"}},
                    {2},
                    {.integrator =
                         [&](const Integrand& f, Interval domain) {
                           ++n_made;
                           return std::make_shared<const DnniIntegrator>(fit(f, domain).model);
                         }})
          .back();
  EXPECT_EQ(n_made, 2);
  EXPECT_LE(
      std::abs(found.complex_value("u", 1) - std::polar(1.0, 1.0) * (1.0 - std::polar(1.0, -2.0))),
      2e-6);
}

}  // namespace
}  // namespace primitiva::test
