// What a formula or a model cannot give is said to be inaccurate.

#include <primitiva/any_model.h>
#include <primitiva/formula_scope.h>

#include "integrators/models/family/family_network.h"
#include "tests/tally.h"

namespace primitiva::test {
namespace {

FamilyFit train(const std::string& f, Interval domain, const Parameter& parameter) {
  const auto member = [&](std::span<const double> p) {
    return parse_formula(f, {{parameter.name, p[0]}});
  };
  return fit_family(member, domain, {parameter}, {.slices = FormulaScope().slices(f, {parameter})});
}

TEST(RandomDoubts, AFactorBeyondTheRangeOfNumbersIsFollowed) {
  Tally tally;
  for (int seed = 0; seed < n_draws(48); ++seed) {
    Random random(seed);
    const double p = seed < 6 ? 1e-4 : random.scale(-7, -2);
    const double a = seed < 6 ? 1 : random.scale(-2, 2);
    const auto [f, truth] = std::array<std::pair<const char*, double>, 6>{
        {{"exp(-a*x)^p", 1 / (a * p)},
         {"(2*exp(-(a*x)^2))^p", std::pow(2, p) * std::sqrt(pi / p) / (2 * a)},
         {"(1 + exp(a*x))^(-p)/(1 + exp(-a*x))", std::pow(2, -p) / (a * p)},
         {"tanh(a*x)/cosh(a*x)^p", 1 / (a * p)},
         {"exp(-p*log(1 + exp(a*x)))/(1 + exp(-a*x))", std::pow(2, -p) / (a * p)},
         {"exp(p*log(exp(-a*x)))",
          1 / (a * p)}}}.at(static_cast<std::size_t>(seed) % 6);
    tally.add(fmt::format("{}, a = {}, p = {}", f, a, p), [&, text = f, value = truth] {
      const Integral result =
          integrate(parse_formula(text, {{"a", a}, {"p", p}}), 0, infinity, {.tolerance = 1e-10});
      return Outcome{result.report.message, std::abs(result.value / value - 1) / 1e-10};
    });
  }
  tally.expect_settled(90);
  // By SciPy's scaled functions, and by mpmath.
  EXPECT_NEAR(integrate(parse_formula("airyai(x)^0.01"), 0, infinity).value, 25.0074314571, 1e-8);
  EXPECT_NEAR(integrate(parse_formula("erfc(x)^0.0001"), 0, infinity).value, 88.58538867109569,
              1e-8);
  EXPECT_TRUE(
      refuses([] { return integrate(parse_formula("besselk(0, x)^0.0001"), 1, infinity); }, "NaN"));
}

TEST(Doubts, TermsThatCancelEvenInQuadruplePrecisionAreNotZero) {
  for (const char* f : {"1 - cos(x)", "cosh(x) - 1", "x - sin(x)", "sqrt(1 + x^2) - 1"})
    for (const double end : {1e-18, 1e-30})
      EXPECT_EQ(integrate(parse_formula(f), 0, end).report.status, Status::inaccurate) << f;
  for (const char* f : {"log(1 + exp(-x))^0.01", "(1 - tanh(x))^0.1"})
    EXPECT_EQ(integrate(parse_formula(f), 0, 1000).report.status, Status::inaccurate) << f;
  for (const char* f : {"x - x", "max(x - 2, 0)", "sin(x) - sin(x)"})
    EXPECT_EQ(integrate(parse_formula(f), 0, 1).report.status, Status::ok) << f;
}

TEST(RandomDoubts, ANarrowLineInAParameterIsLearnt) {
  Tally tally;
  for (int seed = 0; seed < n_draws(6); ++seed) {
    Random random(seed);
    const double place = seed == 0 ? 511 : random.scale(1.1, 3.9);
    const double width = seed == 0 ? 0.5 : place * random.scale(-6, -2);
    const std::string s = fmt::format("((E - {})/{})", place, width);
    // Each has the integral 2 on the line.
    const std::string f = std::array{fmt::format("exp(-x)*(1 + exp(-{}^2))", s),
                                     fmt::format("exp(-x + 0.5*x/(1 + {}^2))", s),
                                     fmt::format("exp(-x) + exp(-{}^2)*(abs(x - 50) < 0.5)", s)}
                              .at(static_cast<std::size_t>(seed) % 3);
    tally.add(f, [&] {
      const FamilyFit result = train(f, {0, infinity}, {"E", {10, 10000}});
      return Outcome{result.report.message,
                     std::abs(result.model(infinity, {&place, 1}) - 2) / 2e-6};
    });
  }
  tally.expect_settled(80);
}

TEST(RandomDoubts, ADerivativeIsWithinItsEstimate) {
  const AnyModel family = train("x^q*exp(-x)", {0, infinity}, {"q", {0, 3}}).model;
  const auto at = [&](double x, double q, const char* by) {
    return evaluate_model(family, {.points = {x}, .parameters = {{"q", {q}}}, .derivative = by});
  };
  EXPECT_EQ(at(1e-12, 0.1, "x").report.status, Status::inaccurate);
  for (int seed = 0; seed < n_draws(200); ++seed) {
    Random random(seed);
    const double q = random.between(0, 3);
    const double x = random.scale(-14, 2);
    const double f = std::pow(x, q) * std::exp(-x);
    const Evaluation slope = at(x, q, "x");
    EXPECT_NEAR(slope.values[0], f, slope.error_estimates[0]) << x << " " << q;
    EXPECT_TRUE(x < 0.1 || slope.report.status == Status::ok) << x;

    const Evaluation by_q = at(infinity, q, "q");
    EXPECT_NEAR(by_q.values[0], (std::tgamma(q + 1.00001) - std::tgamma(q + 0.99999)) / 2e-5,
                by_q.error_estimates[0]);
    EXPECT_EQ(by_q.report.status, Status::ok);

    const Evaluation single =
        evaluate_model(fit(parse_formula("x^q*exp(-x)", {{"q", q}}), {0, infinity}).model,
                       {.points = {x}, .derivative = "x"});
    EXPECT_NEAR(single.values[0], f, single.error_estimates[0]) << x << " " << q;
    EXPECT_TRUE(x < 1e-3 || single.report.status == Status::ok) << x;
  }
}

TEST(Doubts, AFamilyIsNotTrustedInDecadesWithoutKnots) {
  const auto status_at = [](const Family& family, double a) {
    return evaluate_model(family, {.parameters = {{"a", {a}}}}).report.status;
  };
  internal::FamilyWeights weights =
      internal::FamilyNetwork::of(train("a + x", {0, 1}, {"a", {1, 2}}).model).weights();
  weights.parameters[0].range.lo = weights.axes[0].knots[0] = 1e-6;
  const Family stored(weights);
  EXPECT_EQ(status_at(stored, 1e-4), Status::inaccurate);
  EXPECT_EQ(status_at(stored, 1), Status::ok);
  EXPECT_GT(stored.at(std::array{1e-4}).error_estimate(), 1);
  EXPECT_EQ(status_at(train("a + x", {0, 1}, {"a", {1e-6, 2}}).model, 1e-6), Status::ok);
}

TEST(RandomDoubts, ACorrelatedNormalDensityHasTheMassOne) {
  Tally tally;
  for (int seed = 0; seed < n_draws(6); ++seed) {
    Random random(seed);
    const double r = random.between(-0.8, 0.8);
    const Parameters values{{"r", r},
                            {"a", random.scale(-2, 2)},
                            {"b", random.scale(-2, 2)},
                            {"m", seed % 2 == 0 ? 0 : random.between(-30, 30)}};
    const BoxIntegrand f = FormulaScope{values}.box_formula(
        "exp(-((x/a - m)^2 - 2*r*(x/a - m)*y/b + (y/b)^2)/(2 - 2*r^2))/(2*pi*a*b*sqrt(1 - r^2))",
        2);
    // About its centre, a quadrant holds 1/4 + asin(r)/2π.
    const Interval range{seed % 4 == 2 ? 0 : -infinity, infinity};
    const double truth = range.lo == 0 ? 0.25 + std::asin(r) / (2 * pi) : 1;
    tally.add(fmt::format("seed {}", seed), [&] {
      const Integral result = integrate(f, {range, range});
      return Outcome{result.report.message, std::abs(result.value / truth - 1) / 1e-10};
    });
  }
  tally.expect_settled(95);
  EXPECT_TRUE(refuses(
      [] {
        return integrate(FormulaScope().box_formula("1/(1 + x^2 + y^2)", 2),
                         {{0, infinity}, {0, infinity}});
      },
      "too slowly"));
}

}  // namespace
}  // namespace primitiva::test
