#include <gsl/gsl_sf.h>
#include <hwy/targets.h>
#include <primitiva/fit.h>
#include "integrators/integrand/structure.h"
#include "problems/formula/functions.h"
#include "problems/formula/parser.h"
#include "problems/formula/point_loads.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

TEST(Formulas, FollowTheUsualRules) {
  for (const auto& [text, value] : std::vector<std::pair<const char*, double>>{
           {"-x^2", -9},
           {"2^x^2", 512},
           {"2**-x", 0.125},
           {"x - 2 - 1", 0},
           {"12/x/2", 2},
           {"x < 2 ? 1 : x < 4 ? 2 : 3", 2},
           {"x >= 3 && x != 4", 1},
           {"min(x, 2, 5) + max(1, x)", 5},
           {"log(e^x)", 3},
           {"floor(-x/2)", -2},
           {"COS(Pi*X)", -1},
           {"1e-3*.5e3", 0.5},
           {"(-2)^x", -8},
           {"floor(0.7*10) + (0.1*3 > 0.3)", 8},
           {"(-x)^(0.1*30)", -27},
           {"(1 - x)^(0.7*10)", -128},
           {"a*x", 6},
           {"2x + 3(x + 1) - (x - 1)(x + 1) + x(1 - x)", 4},
           {"-2a x^2", -36},
           {"2e1x/3", 20},
           {"2e^x/exp(x)", 2},
           {"x^2 cos(0) + x^2(1 - x) + e^-x exp(x)", -8},
           {"sin^2(x) + cos²(x)", 1},
           {"2πx/pi − x² × 10⁻¹ ÷ 9 + √(x + 1)·(x ≥ 3)", 7.9},
           {"heaviside(x) + heaviside(x - 3) + heaviside(-x)", 1.5},
           {"mod(x, 2) + 10mod(-x, 2.5) + mod(x, -2)", 20},
           {"hypot(x, 4) + sinc(x - 3)", 6},
           {"atan2(x, -x)/pi + atan2(0, -x)/pi + atan2(x - 3, x - 3)", 1.75}})
    EXPECT_DOUBLE_EQ(parse_formula(text, {{"a", 2}})(3), value) << text;
}

TEST(Formulas, PointAtAMistake) {
  for (const auto& [text, words] :
       std::vector<std::pair<std::string, const char*>>{{"1,5*x", "^"},
                                                        {"sin(x", "^"},
                                                        {"x 2", "^"},
                                                        {"1/2x", "ambiguous"},
                                                        {"1/x(x + 1)", "ambiguous"},
                                                        {"e^2x", "ambiguous"},
                                                        {"e^-2 x", "ambiguous"},
                                                        {"x^2π", "ambiguous"},
                                                        {"√2x", "ambiguous"},
                                                        {"sin^-1(x)", "ambiguous"},
                                                        {"sin⁻¹(x)", "ambiguous"},
                                                        {"2e-x", "exponent"},
                                                        {"π² + λ", "character 6"},
                                                        {"besselj(x, 1)", "order"},
                                                        {"besselj(x)", "order"},
                                                        {"delta(x)", "point load"},
                                                        {"x=3", "^"},
                                                        {"sine(x)", "unknown function 'sine'"},
                                                        {"E*x", "unknown name 'E'"},
                                                        {"min(x)", "argument"},
                                                        {"", "formula"},
                                                        {std::string(5000, '(') + "x", "nest"},
                                                        {std::string(30'000, '1'), "limit"}})
    EXPECT_TRUE(refuses([&, formula = text] { return parse_formula(formula); }, words))
        << text.substr(0, 20);
}

TEST(Formulas, LetAParameterKeepTheNameOfAFunction) {
  const Parameters names{{"delta", 2}, {"mod", 3}, {"Bi", 5}, {"gamma", 7}, {"k", 1}};
  EXPECT_EQ(parse_formula("delta*x + mod^2 + Bi x + gamma*2", names)(3), 44);
  for (const char* text : {"delta(x - 1)", "k(x)", "gamma(x - 20)"})
    EXPECT_TRUE(refuses([&] { return parse_formula(text, names); }, "ambiguous")) << text;
}

TEST(Formulas, GiveTheirPointLoadsApart) {
  const auto split = [](const char* text) {
    return internal::split_point_loads(internal::parse_tape(text, {}, internal::Deltas::allowed));
  };
  const auto [spread, loads] = split("(1 + 6delta(2x - 1))*x - delta(3 - x)/x + x delta(2x - 1)");
  EXPECT_EQ(internal::integrand_of(spread)(7), 7);
  ASSERT_EQ(loads.size(), 2U);
  EXPECT_EQ(std::pair(loads[0].position, loads[0].weight), std::pair(0.5, 1.75));
  EXPECT_EQ(std::pair(loads[1].position, loads[1].weight), std::pair(3.0, -1.0 / 3));
  for (const char* text : {"delta(x^2 - 1)", "delta(1)", "delta(x)^2", "exp(delta(x))",
                           "1/delta(x)", "delta(x)delta(x - 1)"})
    EXPECT_TRUE(refuses([&] { return split(text); }, "delta")) << text;
}

TEST(Formulas, HaveSpecialFunctionsThatAgreeWithGslAndWithTheirBounds) {
  struct Row {
    std::string text;
    std::function<double(double)> truth;
    Interval domain;
  };
  constexpr gsl_mode_t mode = GSL_PREC_DOUBLE;
  std::vector<Row> rows{
      {"Ai(x)", [](double x) { return gsl_sf_airy_Ai(x, mode); }, {-30, 9}},
      {"airybi(x)", [](double x) { return gsl_sf_airy_Bi(x, mode); }, {-30, 9}},
      {"airyaiprime(x)", [](double x) { return gsl_sf_airy_Ai_deriv(x, mode); }, {-30, 9}},
      {"airybiprime(x)", [](double x) { return gsl_sf_airy_Bi_deriv(x, mode); }, {-30, 9}},
      {"ellipk(x)", [](double x) { return gsl_sf_ellint_Kcomp(std::sqrt(x), mode); }, {0, 0.99}},
      {"ellipe(x)", [](double x) { return gsl_sf_ellint_Ecomp(std::sqrt(x), mode); }, {0, 0.99}},
      {"erfinv(erf(x))", [](double x) { return x; }, {-2, 2}},
      {"expint(x)", gsl_sf_expint_Ei, {-9, 9}},
      {"expint(3, x)", [](double x) { return gsl_sf_expint_En(3, x); }, {0, 9}},
      {"sinc(x)", gsl_sf_bessel_j0, {0, 30}},
      {"atan2(sin(x), 2cos(x))",
       [](double x) { return std::atan2(std::sin(x), 2 * std::cos(x)); },
       {-9, 9}},
      {"besselj(-3, x)", [](double x) { return -gsl_sf_bessel_Jn(3, x); }, {-30, 30}},
      {"besseli(3, x)", [](double x) { return gsl_sf_bessel_In(3, x); }, {-9, 9}},
      {"besselj(-1/2, x)", [](double x) { return std::cos(x) * std::sqrt(2 / (pi * x)); }, {0, 30}},
      {"bessely(-1/2, x)", [](double x) { return std::sin(x) * std::sqrt(2 / (pi * x)); }, {0, 30}},
      {"besseli(-1/2, x)",
       [](double x) { return std::cosh(x) * std::sqrt(2 / (pi * x)); },
       {0, 9}}};
  for (const double order : {0.0, 0.2, 1.0, 2.7, 12.0})
    for (const auto& [kind, truth] : {std::pair{'j', &gsl_sf_bessel_Jnu},
                                      {'y', gsl_sf_bessel_Ynu},
                                      {'i', gsl_sf_bessel_Inu},
                                      {'k', gsl_sf_bessel_Knu}})
      rows.push_back({fmt::format("bessel{}({}, x)", kind, order),
                      std::bind_front(truth, order),
                      {0, 3 + 3 * order}});
  Random random(5);
  for (const auto& [text, truth, domain] : rows) {
    const Integrand f = parse_formula(text);
    for (int i = 0; i < 300; ++i) {
      const double x = random.between(domain.lo, domain.hi);
      const double value = f(x);
      const double slack = 1e-12 * (1 + std::abs(value));
      ASSERT_NEAR(value, truth(x), slack) << text << " at " << x;
      ASSERT_NEAR(value, f.structure()->precise(x), 0.01 * slack) << text << " at " << x;
      const Interval bounds =
          f.structure()
              ->survey({std::max(x - random.scale(-3, 1), domain.lo), x + random.scale(-3, 1)})
              .bounds;
      ASSERT_NEAR(value, std::clamp(value, bounds.lo, bounds.hi), slack) << text << " at " << x;
    }
  }
}

TEST(Formulas, WithSpecialFunctionsGiveKnownIntegrals) {
  for (const auto& [text, domain, truth] : std::vector<std::tuple<const char*, Interval, double>>{
           {"sinc(x) sinc(x/3)", {0, infinity}, pi / 2},
           {"besselj(2.5, x)", {0, infinity}, 1},
           {"bessely(0, x) exp(-x)", {0, infinity}, -std::sqrt(2) / pi * std::asinh(1)},
           {"sinc(30(x - 7.3))^2", {-infinity, infinity}, pi / 30},
           {"2heaviside(x - 1) sqrt(x - 1)/3", {0, 2}, 4 / 9.0},
           {"besselk(0, x)", {0, infinity}, pi / 2},
           {"besseli(0, x) exp(-2x)", {0, infinity}, 1 / std::sqrt(3)},
           {"Ai(x)", {-infinity, infinity}, 1},
           {"Ai(1000(x - 7))", {7, 100}, 1 / 3000.0},
           {"ellipk(x) + ellipe(x)", {0, 1}, 2 + 4 / 3.0},
           {"erfinv(x)", {0, 1}, std::numbers::inv_sqrtpi},
           {"expint(1, x) - expint(-x)", {0, infinity}, 2},
           {"mod(x, 0.25) heaviside(x - 0.5)", {0, 1}, 1 / 16.0}}) {
    const Integral integral =
        integrate(parse_formula(text), domain.lo, domain.hi, {.tolerance = 1e-10});
    EXPECT_EQ(integral.report.message, "") << text;
    EXPECT_NEAR(integral.value, truth, 2e-10 * std::abs(truth)) << text;
  }
  EXPECT_TRUE(refuses([] { return integrate(parse_formula("besselk(1, x)"), 0, 1); }, "diverge"));
}

TEST(Formulas, AgreeWithTheStandardLibraryAtEveryVectorWidth) {
  Random random(1);
  std::vector<double> x{0, infinity, -infinity, std::nan(""), 1e-320, 709.5, -740};
  while (x.size() < 5003)
    x.push_back(random.sign() *
                (x.size() % 2 == 0 ? random.scale(-3, 3) : random.scale(-300, 300)));
  std::vector<double> values(x.size());
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const auto& [name, function] :
         std::vector<std::pair<std::string, double (*)(double)>>{{"sin", std::sin},
                                                                 {"cos", std::cos},
                                                                 {"exp", std::exp},
                                                                 {"log", std::log},
                                                                 {"tanh", std::tanh},
                                                                 {"sqrt", std::sqrt}}) {
      parse_formula(name + "(x)")(x, values);
      for (std::size_t i = 0; i < x.size(); ++i) {
        const double truth = function(x[i]);
        const bool same = values[i] == truth || (std::isnan(truth) && std::isnan(values[i]));
        ASSERT_TRUE(same || std::abs(values[i] - truth) <= 2e-15 * std::abs(truth))
            << name << "(" << x[i] << ") on " << hwy::TargetName(target);
      }
    }
    hwy::SetSupportedTargetsForTest(0);
  }
}

TEST(Formulas, SplitIntoWavesThatAddUpToThem) {
  Random random(4);
  for (const auto& [text, n_waves] : std::vector<std::pair<const char*, std::size_t>>{
           {"sin(x)*cos(0.9*x + 2)/x", 2},
           {"(1 - cos(3*x))^2/(1 + x^2)", 3},
           {"sin(1/x)*sin(2/x) - j0(x) + x", 4},
           {"sin(0.3*x)*sin(0.1*3*x)", 2},
           {"cos(x^2 - x)*abs(sin(x)) + sin(x - x^2)", 2},
           {"sin(x)*cos(x)", 0}}) {
    const Integrand f = parse_formula(text);
    const std::vector<Integrand> waves = f.structure()->waves();
    EXPECT_EQ(waves.size(), n_waves) << text;
    for (int i = 0; i < 100 && !waves.empty(); ++i) {
      const double x = random.between(0.5, 9);
      double sum = 0;
      for (const Integrand& wave : waves) sum += wave(x);
      ASSERT_NEAR(sum, f(x), 1e-12) << text;
    }
  }
}

TEST(Formulas, HaveBoundsThatHoldTheirValues) {
  Random random(2);
  for (const char* text : {"sin(3*x)*cos(x^2)", "exp(-x^2)/(1 + abs(x))",
                           "x < 0.3 ? floor(5*x) : atan(x) - x^3", "j0(4*x) + cosh(x)"})
    for (int i = 0; i < 1000; ++i) {
      const Integrand f = parse_formula(text);
      const double lo = random.between(-4, 4);
      const Interval range{lo, lo + random.scale(-6, 1)};
      const Interval bounds = f.structure()->survey(range).bounds;
      const double value = f(random.between(range.lo, range.hi));
      ASSERT_NEAR(value, std::clamp(value, bounds.lo, bounds.hi), 1e-13) << text << " from " << lo;
    }
}

TEST(Formulas, HaveFunctionsThatAgreeInEveryPrecisionAndWithTheirBounds) {
  Random random(3);
  for (const internal::Function& function : internal::functions()) {
    const Integrand f = parse_formula(std::string(function.name) + "(x)");
    const Interval domain{std::max(function.domain.lo, -6.0), std::min(function.domain.hi, 6.0)};
    for (int i = 0; i < 300; ++i) {
      const double x = random.between(domain.lo, domain.hi);
      const double value = f(x);
      const double slack = 1e-13 * (1 + std::abs(value));
      ASSERT_NEAR(value, static_cast<double>(function.in_wide(x)), slack) << function.name << x;
      ASSERT_NEAR(value, f.structure()->precise(x), slack) << function.name << x;
      const Interval range{x - random.scale(-6, 0), x + random.scale(-6, 0)};
      const Interval bounds = f.structure()->survey(range).bounds;
      ASSERT_NEAR(value, std::clamp(value, bounds.lo, bounds.hi), slack) << function.name << x;
    }
  }
}

}  // namespace
}  // namespace primitiva::test
