#include <primitiva/dnni_integrator.h>
#include <primitiva/fit.h>
#include "tests/support.h"

namespace primitiva::test {
namespace {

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

TEST(Integrate, FindsWhatItsSamplesWouldMiss) {
  double odd_bessel_sum = 0;
  for (int n = 1; n < 20; n += 2) odd_bessel_sum += std::cyl_bessel_j(n, 1);
  const double root_pi = std::sqrt(pi);
  for (const auto& [f, limits, value] : std::vector<Known>{
           {"1 - tanh(x - 100)^2", {0, infinity}, 2},
           {"sin(x)/x + exp(-(x - 10000)^2)", {0, infinity}, pi / 2 + root_pi},
           {"sin(x)*cos(0.9999*x)/x", {0, infinity}, pi / 2},
           {"sin(x)/x^0.01", {0, infinity}, pi / (2 * std::tgamma(0.01) * std::sin(0.005 * pi))},
           {"sin(sin(x))/x", {0, infinity}, pi * odd_bessel_sum},
           {"sin(x - 5)^2/(x - 5)^2", {-infinity, infinity}, pi},
           {"cos(x^2 - 30*x)", {-infinity, infinity}, root_pi * std::cos(225 - pi / 4)},
           {"1/(1 - 2*0.9999*cos(x) + 0.9999^2)", {0, 2 * pi}, 2 * pi / (1 - 0.9999) / 1.9999}}) {
    const Integral result = integrate(parse_formula(f), limits.lo, limits.hi, {.tolerance = 1e-10});
    EXPECT_EQ(result.report.status, Status::ok) << f << ": " << result.report.message;
    EXPECT_NEAR(result.value / value, 1, 1e-10) << f;
  }
}

TEST(Integrate, DoesNotCallDivergentWhatOnlyCancels) {
  for (const auto& [f, limits, value] :
       std::vector<Known>{{"(log(1 + x) - x)/x^2", {0, 1}, 1 - 2 * std::numbers::ln2},
                          {"log(1 + 1/x) - 1/(1 + x)", {1, infinity}, 1 - std::numbers::ln2},
                          {"1/log(x) + 1/(1 - x)", {0, 1}, std::numbers::egamma},
                          {"(cos(x) - cos(2*x))/x", {0, infinity}, std::numbers::ln2},
                          {"exp(-x)*(1 + 1e-20*sqrt(log(1 + 1/x) - 1/(1 + x)))", {0, infinity}, 1},
                          {"pi*cot(pi*x) - 1/x", {0, 0.5}, std::log(2 / pi)},
                          {"tan(x) - 1/(pi/2 - x)", {0, pi / 2}, std::log(2 / pi)},
                          {"0.1/(x + 1) + 0.2/(x + 2) - 0.3/(x + 3)",
                           {0, infinity},
                           0.3 * std::log(3) - 0.2 * std::numbers::ln2},
                          {"(x > 1e-200)/x", {0, 1}, 200 * std::numbers::ln10},
                          {"x < 1e200", {0, infinity}, 1e200}}) {
    const Integral result = integrate(parse_formula(f), limits.lo, limits.hi, {.tolerance = 1e-10});
    EXPECT_NEAR(result.value / value, 1, 1e-10) << f;
  }
}

TEST(Integrate, JudgesAValueOfZeroByItsPartialIntegrals) {
  const Integral zero =
      integrate(parse_formula("sin(x)*cos(2*x)/x"), 0, infinity, {.tolerance = 1e-10});
  EXPECT_EQ(zero.report.status, Status::ok) << zero.report.message;
  EXPECT_NEAR(zero.value, 0, 1e-10);
}

TEST(Integrate, NeverCallsOkWhatItCouldNotFollow) {
  const auto status = [](const Integrand& f, double a) {
    return integrate(f, a, infinity, {.tolerance = 1e-8, .max_pieces = 10'000}).report.status;
  };
  EXPECT_EQ(status(parse_formula("1/x^2"), 1e200), Status::inaccurate);
  EXPECT_EQ(status(parse_formula("(-1)^floor(x)/x"), 1), Status::inaccurate);
  EXPECT_EQ(status(parse_formula("log(x)^2/x^1.001"), 1), Status::inaccurate);
  // The phase stands still at x = 5e6.
  EXPECT_EQ(status(parse_formula("cos(x - 1e-7*x^2)/(1 + x)"), 0), Status::inaccurate);
  EXPECT_EQ(status(parse_formula("cos(x^2 - 2000*x)"), 0), Status::inaccurate);
  EXPECT_EQ(status([](double x) { return std::sin(x) * std::cos(0.99999 * x) / x; }, 1),
            Status::inaccurate);
}

TEST(Integrate, FitsAFaintRangeBetweenBreaksToItsOwnSize) {
  const Integrand f =
      parse_formula("exp(-100*x)*(1 + exp(-((x - 0.95)/1e-5)^2))").with_breaks({0.9});
  std::array<double, 2> mass_and_error{};
  DnniIntegrator(fit(f, {0, 1}).model)
      .integrate(std::array{0.9, 1.0}, Moments(std::span(mass_and_error).first(1), 0),
                 std::span(mass_and_error).last(1));
  const double truth =
      (std::exp(-90) - std::exp(-100)) / 100 + 1e-5 * std::sqrt(pi) * std::exp(-95 + 2.5e-7);
  EXPECT_NEAR(mass_and_error[0] / truth, 1, 1e-11);
  EXPECT_LT(mass_and_error[1], 1e-11 * truth);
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
  EXPECT_TRUE(refused("exp(-x)/(x - 100)^2", 0, infinity, "diverges at x = 100"));
  EXPECT_TRUE(refused("exp(-x)/(x^2 - 200*x + 10000)", 0, infinity, "diverges at x = 100"));
  EXPECT_TRUE(refused("exp(-x)/(1 + cos(x/100))", 0, infinity, "diverges at x = 314.159"));
  EXPECT_TRUE(refused("exp(-x^2)*exp(1/(x - 50)^2)", 0, infinity, "diverges at x = 50"));
  EXPECT_TRUE(refused("sin(x)/x + 1e-11/(1 + x)", 0, infinity, "diverges towards"));
  EXPECT_TRUE(refused("exp(-x)*sqrt(1000 - x)", 0, infinity, "NaN"));
  EXPECT_TRUE(refused("exp(-x^2 + 1e-3*x^4)", 0, infinity, "diverges towards"));
  EXPECT_TRUE(refused("exp(-x) + exp(x - 1e4)", 0, infinity, "diverges towards"));
  EXPECT_TRUE(refused("exp(1e-30/x)", 0, 1, "diverges at x = 0"));
  EXPECT_TRUE(refused("abs(sin(x))/x", 0, infinity, "do not settle"));
  EXPECT_TRUE(refuses(
      [] { return integrate([](double x) { return std::exp(1e-4 * x * x - x); }, 0, infinity); },
      "overflows"));
  EXPECT_TRUE(refused("sqrt(x)", -1, 1, "NaN"));
  EXPECT_TRUE(refused("sqrt(abs(x - 0.3) - 1e-5)", 0, 1, "NaN"));
}

TEST(Integrate, SaysWhenItFallsShort) {
  const Integral slow = integrate(parse_formula("1/(x*log(x)^2)"), 2, infinity);
  EXPECT_EQ(slow.report.status, Status::inaccurate);
  EXPECT_EQ(slow.report.reason, StopReason::slow_end);
  EXPECT_LE(std::abs(slow.value - 1 / std::log(2)), slow.report.error_estimate);

  const Integral cut_short = integrate(parse_formula("cos(1e5*x)"), 0, 1, {.max_pieces = 100});
  EXPECT_EQ(cut_short.report.status, Status::inaccurate);
  EXPECT_NE(cut_short.report.message.find("budget"), std::string::npos);
  EXPECT_EQ(cut_short.report.reason, StopReason::budget);

  EXPECT_EQ(integrate(parse_formula("exp(x)"), 0, 1, {.tolerance = 1e-18}).report.reason,
            StopReason::round_off);
  EXPECT_EQ(integrate(parse_formula("exp(x)"), 0, 1).report.reason, StopReason::reached);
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

}  // namespace
}  // namespace primitiva::test
