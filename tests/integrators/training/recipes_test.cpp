#include <primitiva/fit.h>

#include <boost/math/quadrature/tanh_sinh.hpp>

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
  EXPECT_EQ(train(1).report.reason, StopReason::recipe);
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

}  // namespace
}  // namespace primitiva::test
