// The deep recipe.

#include <primitiva/dnni_integrator.h>
#include <primitiva/fit_family.h>
#include <primitiva/model_file.h>
#include <primitiva/solve.h>

#include "problems/paper_cases.h"
#include "report/figures.h"
#include "solver/field/true_errors.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

Fit fit_deep(const char* f, Interval domain, FitOptions options = {}) {
  options.recipe = Recipe::deep;
  return fit(parse_formula(f), domain, options);
}

struct Known {
  const char* f;
  Interval domain;
  const char* antiderivative;
  double magnitude;  ///< ∫|f|.
};

void expect_holds_everywhere(const Known& known, double tolerance, const FitOptions& options = {}) {
  SCOPED_TRACE(known.f);
  const Fit result = fit_deep(known.f, known.domain, options);
  EXPECT_EQ(result.report.status, Status::ok) << result.report.message;
  EXPECT_LE(result.report.error_estimate, 1.01 * tolerance * known.magnitude);
  const Integrand truth = parse_formula(known.antiderivative);
  std::vector<double> points = report::telling_points(result.model);
  points.push_back(known.domain.hi);
  const auto from_start = [&](double x) { return truth(x) - truth(known.domain.lo); };
  EXPECT_LE(largest_difference(result.model, from_start, points), result.report.error_estimate);
}

TEST(DeepRecipe, HoldsToEightDigitsAtEveryX) {
  for (const Known& known : std::vector<Known>{
           {"x^6", {-2, 2}, "x^7/7", 256.0 / 7},
           {"sqrt(1 + x^2)", {0, 3}, "(x*sqrt(1 + x^2) + asinh(x))/2", 5.6527},
           {"cos(x)", {0, pi}, "sin(x)", 2},
           {"cos(2*x)", {0, 1}, "sin(2*x)/2", 1 - std::sin(2) / 2},
           {"1/(1 + x^2)", {-infinity, infinity}, "atan(x)", pi},
           {"exp(-x)", {0, 1000}, "-exp(-x)", 1},
           {"exp(-((x - 0.3)/0.001)^2)", {0, 1}, "sqrt(pi)/2000*erf((x - 0.3)/0.001)", 1.7725e-3},
           {"1/sqrt(x)", {0, 4}, "2*sqrt(x)", 4},
           {"x < 0.3 ? -1 : 1", {0, 1}, "abs(x - 0.3)", 1},
           {"1e-200*exp(x - 1e6)", {1e6, 1e6 + 1}, "1e-200*exp(x - 1e6)", 1.7183e-200}})
    expect_holds_everywhere(known, 1e-8);
}

TEST(DeepRecipe, HonoursATolerance) {
  for (const double tolerance : {1e-3, 1e-11})
    expect_holds_everywhere({"exp(x)", {0, 2}, "exp(x)", std::expm1(2)}, tolerance,
                            {.tolerance = tolerance});
  EXPECT_EQ(fit_deep("exp(x)", {0, 2}, {.tolerance = 1e-16}).report.status, Status::inaccurate);
}

TEST(DeepRecipe, SplitsTheDomainOnlyWhereOneNetworkCannotDoIt) {
  EXPECT_EQ(fit_deep("sin(3*x)", {0, 1}).model.weights().pieces.size(), 1U);
  EXPECT_GT(fit_deep("sin(60*x)", {0, 1}).model.weights().pieces.size(), 1U);
  EXPECT_TRUE(refuses([] { return fit_deep("sin(1e5*x)", {0, 1}); }, "try the fast recipe"));
}

TEST(DeepRecipe, TrainsEveryLayerOfBothNetworksOnF) {
  const Fit cosine = fit_deep("cos(2*x)", {0, 1});
  const Piece one = cosine.model.weights().pieces.at(0);
  const Piece other = fit_deep("exp(x)", {0, 1}).model.weights().pieces.at(0);
  ASSERT_EQ(one.n1_hidden.size(), 3U);
  for (std::size_t k = 0; k < one.n1_hidden.size(); ++k) {
    EXPECT_NE(one.n1_hidden[k].weights, other.n1_hidden[k].weights);
    EXPECT_NE(one.n2_hidden[k].weights, other.n2_hidden[k].weights);
  }
  EXPECT_LT(
      largest_difference([&](double x) { return cosine.model.n2(x); },
                         parse_formula("x*sin(2*x)/2 + (cos(2*x) - 1)/4"), even_steps({0, 1}, 301)),
      1e-8);
}

TEST(DeepRecipe, RepeatsExactlyForASeedAndShowsProgress) {
  std::vector<double> done;
  const auto train = [&](std::uint64_t seed) {
    done.clear();
    const auto note = [&](const std::string&, double share) { done.push_back(share); };
    return fit_deep("abs(x)*cos(x)", {-1, 2}, {.progress = note, .seed = seed}).model;
  };
  EXPECT_TRUE(train(7).weights() == train(7).weights());
  EXPECT_FALSE(train(7).weights() == train(8).weights());
  EXPECT_TRUE(std::ranges::is_sorted(done));
  EXPECT_GT(done.size(), 10U);
  EXPECT_EQ(done.back(), 1);
}

TEST(DeepRecipe, SolvesCase15OnAMillionNodesByEitherPath) {
  const Problem problem = paper_case(15);
  const Integrand exact = paper_solution(15);
  const Antiderivative model = fit(problem.source, problem.domain, {.recipe = Recipe::deep}).model;
  for (const bool direct : {false, true}) {
    const Solution u = solve(problem, Mesh::uniform(problem.domain, direct ? 10'001 : 1'000'000),
                             DnniIntegrator(model, {.direct = direct}));
    const double error = internal::nodal_error(u, exact);
    EXPECT_LT(error, 1e-8);
    EXPECT_LE(error, u.report().error_estimate);
  }
}

TEST(DeepRecipe, FitsData) {
  const std::vector<double> x = even_steps({0, 2}, 41);
  std::vector<double> f(x.size());
  parse_formula("exp(-x)")(x, f);
  const Fit result = fit(x, f, {.recipe = Recipe::deep});
  EXPECT_EQ(result.model.weights().recipe, Recipe::deep);
  EXPECT_NEAR(result.model(2), -std::expm1(-2), 1e-8);
}

TEST(DeepRecipe, FitsAFamily) {
  const auto member = [](std::span<const double> p) {
    return Integrand([a = p[0]](double x) { return std::exp(-a * x * x); });
  };
  const FamilyFit result =
      fit_family(member, {0, 2}, {{"a", {1, 5}}}, {.tolerance = 1e-5, .recipe = Recipe::deep});
  EXPECT_EQ(result.report.status, Status::ok) << result.report.message;
  for (const double a : {1.0, 2.34, 5.0}) {
    const auto truth = [a](double x) { return std::sqrt(pi / a) / 2 * std::erf(std::sqrt(a) * x); };
    EXPECT_LT(largest_difference(result.model.at(std::vector{a}), truth, even_steps({0, 2}, 99)),
              result.report.error_estimate * truth(2));
    EXPECT_NEAR(result.model(1.3, std::vector{a}), truth(1.3), 1e-5);
  }
}

TEST(DeepRecipe, HasModelsThatLoadBackExactly) {
  const Scratch scratch;
  const Antiderivative model = fit_deep("exp(-abs(x))", {-1, infinity}).model;
  save(model, scratch / "model.json");
  EXPECT_TRUE(load_antiderivative(scratch / "model.json").weights() == model.weights());

  Weights damaged = model.weights();
  damaged.pieces.back().n1_hidden.pop_back();
  EXPECT_TRUE(refuses([&] { return Antiderivative(damaged); }, "differ in size"));
}

TEST(DeepRecipe, IsWithinItsEstimateOnRandomSources) {
  for (int seed = 0; seed < n_draws(25); ++seed) {
    Random random(seed);
    const double wave = random.scale(-0.5, 1.3);
    const double peak = random.between(0, 1);
    const double width = random.scale(-2, 0);
    const double size = random.sign() * random.scale(-6, 6);
    const double tolerance = random.scale(-10, -4);
    const Integrand f = parse_formula("s*(cos(w*x) + 1/(1 + ((x - c)/d)^2))",
                                      {{"s", size}, {"w", wave}, {"c", peak}, {"d", width}});
    const Fit result = fit(
        f, {0, 1},
        {.tolerance = tolerance, .recipe = Recipe::deep, .seed = static_cast<std::uint64_t>(seed)});
    const auto truth = [&](double x) {
      return size * (std::sin(wave * x) / wave +
                     width * (std::atan((x - peak) / width) + std::atan(peak / width)));
    };
    EXPECT_EQ(result.report.status, Status::ok) << "seed " << seed << ": " << result.report.message;
    EXPECT_LE(largest_difference(result.model, truth, random.nodes({0, 1}, 500)),
              result.report.error_estimate)
        << "seed " << seed;
  }
}

}  // namespace
}  // namespace primitiva::test
