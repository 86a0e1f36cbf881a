#include <gsl/gsl_spline.h>
#include <primitiva/fit.h>

#include <boost/math/quadrature/tanh_sinh.hpp>
#include <boost/math/special_functions/erf.hpp>

#include "tests/support.h"

namespace primitiva::test {
namespace {

double n1_of_cos2x(double x) { return std::sin(2 * x) / 2; }
double n2_of_cos2x(double x) { return x * std::sin(2 * x) / 2 + (std::cos(2 * x) - 1) / 4; }

double worst_of_both_networks(const Antiderivative& model) {
  const std::vector<double> points = even_steps({0, 1}, 1001);
  return max_or_nan(largest_difference(model, n1_of_cos2x, points),
                    largest_difference([&](double x) { return model.n2(x); }, n2_of_cos2x, points));
}

TEST(FastRecipe, TrainsBothNetworksToRoundOffOnOnePiece) {
  const Fit result = fit(parse_formula("cos(2*x)"), {0, 1});
  EXPECT_LT(worst_of_both_networks(result.model), 1e-13);
  EXPECT_LT(result.report.evaluations, 120U);
}

TEST(PaperRecipe, ReachesThreeDigitsAndOwnsUpToTheRest) {
  for (const Activation activation : {Activation::tanh, Activation::sigmoid}) {
    const Fit result = fit(parse_formula("cos(2*x)"), {0, 1},
                           {.recipe = Recipe::paper, .paper = {.activation = activation}});
    EXPECT_LT(worst_of_both_networks(result.model), 1e-3);
    EXPECT_GE(result.report.error_estimate,
              largest_difference(result.model, n1_of_cos2x, even_steps({0, 1}, 777)));
  }
}

TEST(PaperRecipe, FollowsItsSeedAndMissesATightTolerance) {
  const auto train = [](std::uint64_t seed) {
    return fit(parse_formula("exp(-x)"), {0, infinity},
               {.tolerance = 1e-8, .recipe = Recipe::paper, .paper = {.epochs = 50, .seed = seed}});
  };
  EXPECT_TRUE(train(1).model.weights() == train(1).model.weights());
  EXPECT_FALSE(train(1).model.weights() == train(2).model.weights());
  EXPECT_EQ(train(1).report.status, Status::inaccurate);
}

// `primitiva paper` holds the cases with elementary antiderivatives to the same.
TEST(FastRecipe, HoldsAtEveryXInThePapersCases6And7) {
  const Antiderivative dream = fit(parse_formula("x^-x"), {0, infinity}).model;
  boost::math::quadrature::tanh_sinh<double> rule;
  const auto by_quadrature = [&](double end) {
    return rule.integrate([](double x) { return std::pow(x, -x); }, 0.0, end, 1e-14);
  };
  EXPECT_LT(largest_difference(dream, by_quadrature, even_steps({1e-3, 20}, 300)), 2e-12);

  for (const double ratio : {7.0 / 8, 0.5, 0.2}) {
    const Antiderivative arc =
        fit(parse_formula("sqrt(1 - (1 - r^2)*sin(x)^2)", {{"r", ratio}}), {0, pi / 2}).model;
    const auto elliptic = [&](double x) { return std::ellint_2(std::sqrt(1 - ratio * ratio), x); };
    EXPECT_LT(largest_difference(arc, elliptic, even_steps({0, pi / 2}, 300)), 1e-12);
  }
}

struct Known {
  const char* f;
  Interval limits;
  double value;
};

TEST(Integrate, GetsHardIntegralsRight) {
  constexpr double euler = std::numbers::egamma;
  const double root_pi = std::sqrt(pi);
  for (const auto& [f, limits, value] : std::vector<Known>{
           {"exp(-(x - 1e6)^2)", {-infinity, infinity}, root_pi},
           {"exp(-x^2)", {infinity, 0}, -root_pi / 2},
           {"1/(x^2 + 1e-30)", {-1, 1}, pi * 1e15},
           {"x <= 0 ? 1 : 0", {-1, 1e9}, 1},
           {"floor(exp(x))", {0, 3}, 60 - std::lgamma(21)},
           {"x^-0.99", {0, 1}, 100},
           {"x^-1.01", {1, infinity}, 100},
           {"(1 - x)^-0.9", {0, 1}, 10},
           {"1/sqrt(x + 1e-20)", {0, 1}, 2 - 2e-10},
           {"cbrt(x - 1)^-2", {0, 3}, 3 + 3 * std::cbrt(2)},
           {"(1 - x)^-0.8 + cos(3000*x)", {0, 1}, 5 + std::sin(3000) / 3000},
           {"log(cos(x))", {0, pi / 2}, -pi * std::log(2) / 2},
           {"1/sqrt(-log(1 - x))", {0, 1}, root_pi},
           {"x^3/(exp(x) - 1)", {0, infinity}, std::pow(pi, 4) / 15},
           {"1/(exp(x) - 1) - exp(-x)/x", {0, infinity}, euler},
           {"exp(x)/(1 + exp(x))^2", {-infinity, infinity}, 1},
           {"log(1 + exp(-x))", {0, infinity}, pi * pi / 12},
           {"log(1 + exp(-x)) + exp(-(x - 1e4)^2)", {0, infinity}, pi * pi / 12 + root_pi},
           {"x^170*exp(-x)/gamma(171)", {0, infinity}, 1},
           {"x^1000*exp(-x)/gamma(1001)", {0, infinity}, 1},
           {"x^99*(1 - x)^99*gamma(200)/gamma(100)^2", {0, 1}, 1},
           {"exp(-800)*exp(x)", {0, 800}, 1},
           {"cosh(x)/cosh(1000)", {0, 1000}, 1},
           {"1 - erf(x)", {0, infinity}, 1 / root_pi},
           {"sin(x)/x", {0, infinity}, pi / 2},
           {"sin(x)*sin(2*x)/x^2", {0, infinity}, pi / 2},
           {"sin(x^2)", {0, infinity}, std::sqrt(pi / 8)},
           {"(x - sin(x))/x^3", {0, infinity}, pi / 4},
           {"sin(x)/log(x)", {2, infinity}, -0.0964377049250649},  // From mpmath's quadosc.
           {"x*sin(1/x^10)", {0, 1}, 0.060665040039348411},        // From mpmath.
           {"cos(log(x))/sqrt(x)", {0, 1}, 0.4},
           {"sin(x)", {1e9, 1e9 + 10}, std::cos(1e9) - std::cos(1e9 + 10)},
           {"1e-300*exp(-x)", {0, infinity}, 1e-300}}) {
    const Integral result = integrate(parse_formula(f), limits.lo, limits.hi, {.tolerance = 1e-10});
    EXPECT_EQ(result.report.status, Status::ok) << f << ": " << result.report.message;
    EXPECT_NEAR(result.value / value, 1, 3e-10) << f;
  }
}

TEST(Integrate, GivesZeroBetweenEqualLimits) {
  EXPECT_EQ(integrate(parse_formula("1/x"), 0, 0).value, 0);
}

TEST(Integrate, RefusesWhatDivergesAndSaysWhere) {
  const auto refused = [](const char* f, double a, double b, const char* words) {
    return refuses([&] { return integrate(parse_formula(f), a, b); }, words) << " for " << f;
  };
  EXPECT_TRUE(refused("1/(x - 0.3)", 0, 1, "diverges at x = 0.3"));
  EXPECT_TRUE(refused("tan(x)", 0, 2, "diverges at x = 1.57"));
  EXPECT_TRUE(refused("1/sqrt(1 - cos(x))", 0, 1, "diverges at x = 0"));
  EXPECT_TRUE(refused("x/(1 + x^2)", -infinity, infinity, "diverges towards"));
  EXPECT_TRUE(refused("1/(x*log(x))", 2, infinity, "diverges towards"));
  EXPECT_TRUE(refused("sqrt(x^2 + 1) - x", 0, infinity, "diverges towards"));
  EXPECT_TRUE(refused("sin(x)", 0, infinity, "do not settle"));
  EXPECT_TRUE(refused("sin(x)*(1/x + 0.01)", 1, infinity, "do not settle"));
  EXPECT_TRUE(refused("sqrt(x)", -1, 1, "NaN"));
  EXPECT_TRUE(refused("sqrt(abs(x - 0.3) - 1e-5)", 0, 1, "NaN"));
}

TEST(Integrate, SaysWhenItFallsShort) {
  const Integral slow = integrate(parse_formula("1/(x*log(x)^2)"), 2, infinity);
  EXPECT_EQ(slow.report.status, Status::inaccurate);
  EXPECT_LE(std::abs(slow.value - 1 / std::log(2)), slow.report.error_estimate);

  const Integral cut_short = integrate(parse_formula("cos(1e5*x)"), 0, 1, {.max_pieces = 100});
  EXPECT_EQ(cut_short.report.status, Status::inaccurate);
  EXPECT_NE(cut_short.report.message.find("budget"), std::string::npos);
}

TEST(Integrate, FindsInACallableWhatItsScanOrItsBreaksShow) {
  const auto peak = [](double width) {
    return Integrand(
        [=](double x) { return std::exp(-std::pow((x - 0.6173) / width, 2)) / width; });
  };
  EXPECT_NEAR(integrate(peak(3e-4), 0, 1).value, std::sqrt(pi), 1e-10);
  EXPECT_NEAR(integrate(peak(1e-6), 0, 1, {.scan_points = 1'000'000}).value, std::sqrt(pi), 1e-9);
  EXPECT_NEAR(integrate(peak(1e-6).with_breaks({0.6173}), 0, 1).value, std::sqrt(pi), 1e-9);
  EXPECT_NEAR(integrate([](double x) { return x < 1 / pi ? 1 : 0; }, 0, 1).value, 1 / pi, 1e-12);
  EXPECT_NEAR(integrate([](double x) { return std::log(x) / std::sqrt(x); }, 0, 1).value, -4,
              1e-10);
}

TEST(Antiderivative, GivesFBackAndTheQuantilesOfACdf) {
  const Integrand density = parse_formula("exp(-x^2/2)/sqrt(2*pi)");
  const Antiderivative cdf = fit(density, {-infinity, infinity}).model;
  EXPECT_LT(largest_difference([&](double x) { return cdf.derivative(x); }, density,
                               even_steps({-9, 9}, 500)),
            1e-11);
  const std::vector levels{0.001, 0.3, 0.5, 0.975};
  const std::vector<double> quantiles = cdf.inverse(levels);
  for (std::size_t i = 0; i < levels.size(); ++i)
    EXPECT_NEAR(quantiles[i], std::sqrt(2) * boost::math::erf_inv(2 * levels[i] - 1), 1e-10);
  EXPECT_EQ(cdf.inverse(std::vector{0.0, 1.0}), (std::vector{-infinity, infinity}));
  EXPECT_TRUE(refuses([&] { return cdf.inverse(std::vector{1.1}); }, "never takes"));
}

TEST(Antiderivative, DoesNotMakeUpFInsideAnEndlessOscillation) {
  const Antiderivative model = fit(parse_formula("sin(1/x)"), {0, 1}, {.tolerance = 1e-5}).model;
  EXPECT_NEAR(model.derivative(0.5), std::sin(2), 1e-5);
  EXPECT_TRUE(std::isnan(model.derivative(1e-6)));
}

TEST(Antiderivative, RefusesWhatItCannotAnswer) {
  const Antiderivative model = fit(parse_formula("cos(x)"), {0, 3}).model;
  EXPECT_NEAR(model(3), std::sin(3), 1e-13);
  EXPECT_TRUE(refuses([&] { return model(3.0000001); }, "outside"));
  EXPECT_TRUE(refuses([&] { return model.inverse(std::vector{0.5}); }, "changes sign"));
}

std::vector<double> values_of(const Integrand& f, const std::vector<double>& x) {
  std::vector<double> values(x.size());
  f(x, values);
  return values;
}

TEST(DataFit, BeatsACubicSplineOnCleanSamples) {
  for (const auto& [f, antiderivative] :
       {std::pair{"exp(x)", "exp(x) - 1"},
        {"cos(20*x)", "sin(20*x)/20"},
        {"1/(1 + 100*(x - 1)^2)", "(atan(10*(x - 1)) + atan(10))/10"},
        {"sqrt(x + 0.01)", "2/3*((x + 0.01)^1.5 - 0.001)"}})
    for (int seed = 0; seed < 10; ++seed) {
      const std::vector<double> x = Random(seed).nodes({0, 2}, 200, seed % 2 == 0 ? 3 : 1000);
      const std::vector<double> y = values_of(parse_formula(f), x);
      const std::unique_ptr<gsl_spline, decltype(&gsl_spline_free)> spline(
          gsl_spline_alloc(gsl_interp_cspline, x.size()), gsl_spline_free);
      gsl_spline_init(spline.get(), x.data(), y.data(), x.size());
      const Integrand truth = parse_formula(antiderivative);
      const std::vector<double> points = even_steps({0, 2}, 500);
      const Fit result = fit(x, y);
      const double error = largest_difference(result.model, truth, points);
      const auto of_spline = [&](double end) {
        return gsl_spline_eval_integ(spline.get(), 0, end, nullptr);
      };
      EXPECT_LT(error, 0.2 * largest_difference(of_spline, truth, points))
          << f << ", seed " << seed;
      EXPECT_LE(error, result.report.error_estimate) << f << ", seed " << seed;
    }
}

TEST(DataFit, IsNoWorseThanTheTrapezoidRuleOnNoisySamples) {
  const Integrand truth = parse_formula("2*x + sin(5*x)/5");
  for (const std::size_t n_samples : {30U, 200U, 20'000U}) {
    double ours = 0;
    double trapezoid = 0;
    for (int seed = 0; seed < 30; ++seed) {
      Random random(seed);
      const std::vector<double> x = random.nodes({0, 2}, n_samples, 100);
      std::vector<double> y = values_of(parse_formula("2 + cos(5*x)"), x);
      for (double& value : y) value *= 1 + 0.01 * random.normal();
      const Fit result = fit(x, y);
      const double error = largest_difference(result.model, truth, x);
      EXPECT_LE(error, result.report.error_estimate) << n_samples << " samples, seed " << seed;
      ours += error;
      double sum = 0;
      double largest = 0;
      for (std::size_t i = 1; i < x.size(); ++i) {
        sum += 0.5 * (y[i] + y[i - 1]) * (x[i] - x[i - 1]);
        largest = std::max(largest, std::abs(sum - truth(x[i])));
      }
      trapezoid += largest;
    }
    fmt::print("{} samples: {:.2f} times the trapezoid rule's error\n", n_samples,
               ours / trapezoid);
    EXPECT_LT(ours, 1.2 * trapezoid) << n_samples << " samples";
  }
}

TEST(DataFit, TakesFewSamplesAndSteps) {
  EXPECT_NEAR(fit(std::vector{0.0, 2.0}, std::vector{1.0, 3.0}).model(2), 4, 1e-13);
  EXPECT_NEAR(fit(std::vector{0.0, 1.0, 3.0}, std::vector{0.0, 1.0, 9.0}).model(3), 9, 1e-12);
  const std::vector<double> five = even_steps({0, 2}, 5);
  EXPECT_NEAR(fit(five, values_of(parse_formula("x^3"), five)).model(2), 4, 1e-12);

  const std::vector<double> x = even_steps({0, 1}, 101);
  const Antiderivative step = fit(x, values_of(parse_formula("x > 0.505"), x)).model;
  EXPECT_NEAR(step(1), 0.495, 1e-3);
  for (const double point : even_steps({0, 1}, 2000))
    EXPECT_NEAR(step.derivative(point), 0.5, 0.55) << point;
}

TEST(DataFit, DoesNotSwingBetweenSamplesThatAreDecadesApart) {
  const std::vector x{0.0, 0.001, 0.01, 0.1, 1.0, 10.0, 100.0};
  const Antiderivative model = fit(x, std::vector{1.0, 0.9, 0.5, 0.1, 0.01, 0.001, 0.0001}).model;
  for (const double point : even_steps({0, 100}, 5000))
    EXPECT_GT(model.derivative(point), 0) << point;
  EXPECT_LT(model(100), 0.19);  // The trapezoid rule gives 0.183, and is above a convex f.
}

TEST(DataFit, MissesAToleranceBelowItsNoise) {
  Random random(1);
  const std::vector<double> x = even_steps({0, 1}, 100);
  const std::vector<double> y = values_of([&](double) { return 1 + 0.01 * random.normal(); }, x);
  EXPECT_EQ(fit(x, y).report.status, Status::ok);
  EXPECT_EQ(fit(x, y, {.tolerance = 1e-6}).report.status, Status::inaccurate);
}

}  // namespace
}  // namespace primitiva::test
