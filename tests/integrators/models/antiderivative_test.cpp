#include <primitiva/fit.h>
#include <boost/math/special_functions/erf.hpp>
#include "tests/support.h"

namespace primitiva::test {
namespace {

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

}  // namespace
}  // namespace primitiva::test
