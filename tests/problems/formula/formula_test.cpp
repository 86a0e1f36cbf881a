#include <hwy/targets.h>
#include "integrators/core/structure.h"
#include "problems/formula/functions.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

TEST(Formulas, FollowTheUsualRules) {
  for (const auto& [text, value] :
       std::vector<std::pair<const char*, double>>{{"-x^2", -9},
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
                                                   {"a*x", 6}})
    EXPECT_DOUBLE_EQ(parse_formula(text, {{"a", 2}})(3), value) << text;
}

TEST(Formulas, PointAtAMistake) {
  for (const auto& [text, words] :
       std::vector<std::pair<std::string, const char*>>{{"1,5*x", "^"},
                                                        {"sin(x", "^"},
                                                        {"2x", "^"},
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
