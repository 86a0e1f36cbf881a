#include <gsl/gsl_spline.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/fit.h>

#include <numeric>

#include "integrators/training/steps.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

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

TEST(DataFit, PutsItsErrorWhereTheNoiseAndTheGapsAre) {
  Random random(2);
  std::vector<double> x = even_steps({0, 3}, 3001);
  std::erase_if(x, [](double point) { return 2.3 < point && point < 2.7; });
  const auto f = [](double point) { return 1 / (1 + std::pow(4 * (point - 2.5), 2)); };
  const std::vector<double> y = values_of(
      [&](double point) { return f(point) + (point < 1 ? 1e-2 : 1e-7) * random.normal(); }, x);
  const std::array nodes{0.0, 0.7, 1.5, 2.0, 2.3, 2.7, 3.0};
  std::array<double, nodes.size() - 1> masses{};
  std::array<double, nodes.size() - 1> errors{};
  DnniIntegrator(fit(x, y).model).integrate(nodes, Moments(masses, 0), errors);
  for (std::size_t i = 0; i < masses.size(); ++i)
    EXPECT_NEAR(masses[i],
                (std::atan(4 * (nodes[i + 1] - 2.5)) - std::atan(4 * (nodes[i] - 2.5))) / 4,
                errors[i])
        << i;
  EXPECT_LT(errors[2], 1e-2 * std::min(errors[0], errors[4]));
}

TEST(DataFit, GivesAWindowAnEstimateThatCoversItsError) {
  const int count = n_draws(600);
  int n_missed = 0;
  for (int seed = 0; seed < count; ++seed) {
    Random random(seed);
    const Parameters p{
        {"k", random.scale(0, 1.2)}, {"c", random.between(0, 1)}, {"w", random.scale(0.3, 1.2)}};
    const Integrand truth = parse_formula("2x - cos(k x)/k + 5atan(w (x - c))/w", p);
    std::vector<double> x =
        random.nodes({0, 1}, static_cast<std::size_t>(random.scale(2, 3.5)), random.scale(0, 1));
    const double gap = random.below(3) == 0 ? random.between(0.1, 0.9) : -1;
    std::erase_if(x, [&](double point) { return std::abs(point - gap) < 0.02; });
    std::vector<double> y = values_of(parse_formula("2 + sin(k x) + 5/(1 + (w (x - c))^2)", p), x);
    const double noise = random.scale(-8, -1);
    for (double& value : y) value += noise * random.normal();
    const double start = random.between(0, 1);
    const Interval window{start, std::clamp(start + random.sign() * random.scale(-2, 0), 0.0, 1.0)};
    const auto interpolation = static_cast<Interpolation>(seed % 2);
    const auto [value, report] = integrate(x, y, window, {.interpolation = interpolation});
    const double error = std::abs(value - (truth(window.hi) - truth(window.lo)));
    EXPECT_LT(error, 5 * report.error_estimate) << "seed " << seed;
    n_missed += error > report.error_estimate || report.status != Status::ok ? 1 : 0;
  }
  // A few samples can show far less noise than they have.
  EXPECT_LE(n_missed, count / 1000);
}

TEST(DataFit, KeepsAPeaksErrorOutOfAQuietWindow) {
  const std::vector<double> x = even_steps({0, 20}, 21);
  const std::vector<double> y = values_of(parse_formula("x == 17 ? 500 : 1"), x);
  const auto [value, report] = integrate(x, y, Interval{0, 4});
  EXPECT_NEAR(value, 4, 1e-12);
  EXPECT_LT(report.error_estimate, 1e-9);
}

TEST(DataFit, CountsTheRoundingOfARunOfEqualSamples) {
  const std::vector<double> x = even_steps({0, 1000}, 1001);
  const std::vector<double> y = values_of(parse_formula("round(100exp(-x/100))/100"), x);
  const auto [value, report] = integrate(x, y, Interval{430, 520});
  EXPECT_NEAR(value, 100 * (std::exp(-4.3) - std::exp(-5.2)), report.error_estimate);
}

TEST(DataFit, KnowsThatAGapBetweenTwoNightsHeldADay) {
  std::vector<double> hours = even_steps({0, 120}, 721);
  std::erase_if(hours, [](double hour) { return 48 < hour && hour < 72; });
  const Fit result = fit(hours, values_of(parse_formula("max(0, -cos(pi x/12))"), hours));
  EXPECT_NEAR(result.model(120), 5 * 24 / pi, 1.01 * result.report.error_estimate);
  const Fit sparse =
      fit(std::array{0.0, 1.0, 2.0, 3.0, 100.0}, std::array{1.0, 0.9, 0.82, 0.74, 0.0});
  EXPECT_EQ(sparse.report.reason, StopReason::noisy_data);
}

TEST(DataFit, WithStraightLinesIsTheTrapezoidRule) {
  const FitOptions linear{.interpolation = Interpolation::linear};
  std::vector<double> x(100'001);
  std::iota(x.begin(), x.end(), 0);
  const std::vector<double> y = values_of(parse_formula("mod(x, 1000) >= 900 ? 50 : 0"), x);
  const auto [value, report] = integrate(x, y, Interval{0, 99'950.5}, linear);
  EXPECT_NEAR(value, 99 * 5000 + 25 + 50.5 * 50, 1e-8);
  EXPECT_NEAR(value, 99 * 5000 + 50.5 * 50, report.error_estimate);
  const internal::Samples few{std::span(x).first(2000), std::span(y).first(2000)};
  EXPECT_NEAR(fit(few.x, few.f, linear).model(899.5), 6.25, 1e-9);
  EXPECT_TRUE(refuses([&] { return fit(x, y, linear); }, "limited"));
}

TEST(DataFit, SaysWhenTheNetworksFallShort) {
  const std::vector<double> x = even_steps({0, 1}, 2000);
  const Fit result = fit(x, values_of(parse_formula("sin(40*x)"), x), {.max_pieces = 1});
  EXPECT_EQ(result.report.reason, StopReason::budget);
}

TEST(DataFit, BlamesTheData) {
  const Fit sparse = fit(std::array{0.0, 1.0}, std::array{0.0, 1.0}, {.tolerance = 1e-6});
  EXPECT_EQ(sparse.report.reason, StopReason::noisy_data);
}

}  // namespace
}  // namespace primitiva::test
