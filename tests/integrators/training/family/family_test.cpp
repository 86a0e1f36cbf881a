#include <gsl/gsl_sf_fermi_dirac.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/fit_family.h>
#include <primitiva/solve.h>

#include <boost/math/quadrature/exp_sinh.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/ellint_2.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include "tests/support.h"

namespace primitiva::test {
namespace {

using Point = std::vector<double>;

FamilyFit train(const char* f, Interval domain, const std::vector<Parameter>& box,
                const FamilyOptions& options = {}) {
  const auto member = [&](std::span<const double> p) {
    Parameters values;
    for (std::size_t j = 0; j < p.size(); ++j) values[box[j].name] = p[j];
    return parse_formula(f, values);
  };
  return fit_family(member, domain, box, options);
}

/// The largest of `error` over the corners and over random points of the box.
template <class Measure>
double worst_over_box(const FamilyFit& result, std::size_t n_points, const Measure& error) {
  EXPECT_EQ(result.report.status, Status::ok) << result.report.message;
  const std::vector<Parameter>& box = result.model.parameters();
  const std::size_t n_corners = std::size_t{1} << box.size();
  Random random(7);
  double worst = 0;
  for (std::size_t i = 0; i < n_corners + n_points; ++i) {
    Point p;
    for (std::size_t j = 0; j < box.size(); ++j) {
      const auto [lo, hi] = box[j].range;
      p.push_back(i >= n_corners ? random.between(lo, hi) : (i >> j) % 2 == 0 ? lo : hi);
    }
    worst = max_or_nan(worst, std::abs(error(p, random)));
  }
  fmt::print("worst {:.2g}, estimated {:.2g}, trained in {:.2g} s\n", worst,
             result.report.error_estimate, result.report.seconds);
  return worst;
}

/// For an f that decays exponentially.
template <class Function>
double over_half_line(const Function& f) {
  static boost::math::quadrature::exp_sinh<long double> rule;
  return static_cast<double>(
      rule.integrate([&](long double x) { return x < 1000 ? f(x) : 0; }, 1e-14L));
}

TEST(Family, GivesTheEllipsesPerimeterAndItsDerivative) {
  const FamilyFit result = train("4*sqrt(a^2 - (a^2 - b^2)*sin(x)^2)", {0, pi / 2},
                                 {{"a", {5, 10}}, {"b", {1, 5}}}, {.tolerance = 1e-10});
  const auto perimeter = [](long double a, long double b) {
    return 4 * std::max(a, b) *
           boost::math::ellint_2(std::sqrt(1 - std::pow(std::min(a, b) / std::max(a, b), 2)));
  };
  EXPECT_LT(worst_over_box(
                result, 1000,
                [&](const Point& p, Random&) {
                  return result.model(pi / 2, p) / static_cast<double>(perimeter(p[0], p[1])) - 1;
                }),
            1e-10);
  EXPECT_LT(worst_over_box(
                result, 1000,
                [&](const Point& p, Random&) {
                  constexpr long double step = 1e-6;
                  const long double slope =
                      (perimeter(p[0] + step, p[1]) - perimeter(p[0] - step, p[1])) / (2 * step);
                  return result.model.derivative(pi / 2, p, 0) - static_cast<double>(slope);
                }),
            1e-7);
  EXPECT_TRUE(refuses([&] { return result.model(1, Point{4.9, 2}); }, "a = 4.9 is outside"));
  EXPECT_TRUE(refuses([&] { return result.model(2, Point{6, 2}); }, "x = 2 is outside"));
}

TEST(Family, GivesFermiDiracIntegrals) {
  const FamilyFit result = train("x^q/(exp(x - eta) + 1)", {0, infinity},
                                 {{"q", {0, 3}}, {"eta", {-2, 2}}}, {.tolerance = 1e-8});
  EXPECT_LT(worst_over_box(result, 1000,
                           [&](const Point& p, Random&) {
                             return result.model(infinity, p) / over_half_line([&](long double x) {
                                      return std::pow(x, p[0]) / (std::exp(x - p[1]) + 1);
                                    }) -
                                    1;
                           }),
            1e-8);
  std::array<double, 2> totals{};
  result.model.totals(Point{0.5, -1, 0.5, 1.3}, totals);
  EXPECT_NEAR(totals[0] / std::tgamma(1.5) / gsl_sf_fermi_dirac_half(-1), 1, 1e-8);
  EXPECT_NEAR(totals[1] / std::tgamma(1.5) / gsl_sf_fermi_dirac_half(1.3), 1, 1e-8);
}

TEST(Family, GivesRelativisticFermiDiracIntegrals) {
  const FamilyFit result =
      train("x^q*sqrt(1 + beta*x/2)/(exp(x - eta) + 1)", {0, infinity},
            {{"q", {0, 3}}, {"eta", {-2, 2}}, {"beta", {0, 2}}}, {.tolerance = 1e-7});
  EXPECT_LT(worst_over_box(result, 1000,
                           [&](const Point& p, Random&) {
                             const auto f = [&](long double x) {
                               return std::pow(x, p[0]) * std::sqrt(1 + p[2] * x / 2) /
                                      (std::exp(x - p[1]) + 1);
                             };
                             return result.model(infinity, p) / over_half_line(f) - 1;
                           }),
            1e-7);
}

TEST(Family, GivesTheIncompleteGammaFunctionAtEveryX) {
  const FamilyFit result = train("x^(s - 1)*exp(-x)", {0, infinity}, {{"s", {0.3, 20}}});
  EXPECT_LT(worst_over_box(result, 2000,
                           [&](const Point& p, Random& random) {
                             const double x = random.below(2) == 0 ? random.scale(-30, 3)
                                                                   : random.between(0, 40);
                             return result.model(x, p) / std::tgamma(p[0]) -
                                    boost::math::gamma_p(p[0], x);
                           }),
            1e-6);
}

TEST(Family, GivesTheIncompleteBetaFunctionAtEveryX) {
  const FamilyFit result =
      train("x^(a - 1)*(1 - x)^(b - 1)", {0, 1}, {{"a", {0.5, 4}}, {"b", {0.5, 4}}});
  EXPECT_LT(worst_over_box(result, 1000,
                           [&](const Point& p, Random& random) {
                             const double x = std::clamp(random.between(-0.1, 1.1), 0.0, 1.0);
                             return result.model(x, p) / std::beta(p[0], p[1]) -
                                    boost::math::ibeta(p[0], p[1], x);
                           }),
            1e-6);
}

TEST(Family, GivesBesselsIntegral) {
  const FamilyFit result =
      train("cos(n*x - z*sin(x))/pi", {0, pi}, {{"n", {0, 5}}, {"z", {0, 20}}});
  EXPECT_LT(worst_over_box(result, 1000,
                           [&](Point p, Random&) {
                             p[0] = std::round(p[0]);
                             return result.model(pi, p) - std::cyl_bessel_j(p[0], p[1]);
                           }),
            5e-7);
}

TEST(Family, GivesTheVoigtProfile) {
  const FamilyFit result = train("y/pi*exp(-x^2)/((v - x)^2 + y^2)", {-infinity, infinity},
                                 {{"v", {-4, 4}}, {"y", {0.3, 3}}});
  EXPECT_LT(worst_over_box(result, 300,
                           [&](const Point& p, Random&) {
                             // The profile's Fourier integral.
                             const auto f = [&](long double t) {
                               return std::exp(-t * t / 4 - p[1] * t) * std::cos(p[0] * t);
                             };
                             return result.model(infinity, p) * std::sqrt(pi) / over_half_line(f) -
                                    1;
                           }),
            1e-6);
}

TEST(Family, TakesFourParameters) {
  const FamilyFit result = train("d + exp(-a*x)*cos(b*x + c)", {0, 2},
                                 {{"a", {0.5, 2}}, {"b", {0, 3}}, {"c", {0, 3}}, {"d", {1, 2}}});
  EXPECT_LT(
      worst_over_box(result, 1000,
                     [&](const Point& p, Random& random) {
                       const double x = random.between(0, 2);
                       const std::complex<double> rate(-p[0], p[1]);
                       return result.model(x, p) - p[3] * x -
                              (std::polar(1.0, p[2]) * (std::exp(rate * x) - 1.0) / rate).real();
                     }),
      1e-6);
}

TEST(Family, SaysWhatItCannotLearn) {
  const FamilyFit result = train("x < a", {0, 1}, {{"a", {0.2, 0.8}}}, {.max_seconds = 1});
  EXPECT_EQ(result.report.status, Status::inaccurate);
  EXPECT_TRUE(refuses([] { return train("x^p", {0, 1}, {{"p", {-2, 1}}}); }, "diverges"));
  EXPECT_TRUE(refuses([] { return train("x^p", {0, 1}, {{"p", {2, 1}}}); }, "ascend"));
}

TEST(Family, BlamesABudgetThatIsSpent) {
  const FamilyFit hurried =
      train("exp(-1e4*(x - c)^2)", {0, 1}, {{"c", {0.1, 0.9}}}, {.max_seconds = 1e-9});
  EXPECT_EQ(hurried.report.reason, StopReason::budget);
}

TEST(Family, OfThePapersRecipeOwnsUpToItsError) {
  const FamilyFit result =
      train("exp(a*x)", {0, 1}, {{"a", {1, 2}}},
            {.recipe = Recipe::paper, .paper = {.points = 300, .epochs = 1500}});
  const double worst = worst_over_box(result, 100, [&](const Point& p, Random&) {
    return result.model(1, p) * p[0] / std::expm1(p[0]) - 1;
  });
  EXPECT_LT(worst, result.report.error_estimate);
  EXPECT_NEAR(result.model.derivative(1, Point{1.5}, 0), (0.5 * std::exp(1.5) + 1) / 2.25, 0.05);
  EXPECT_NEAR(result.model.at(Point{1.5})(0.7), result.model(0.7, Point{1.5}), 1e-13);
}

TEST(Family, GivesTheLoadsOfEquationsWithoutMoreTraining) {
  const Family family = train("k^2*sin(k*x)", {0, 1}, {{"k", {1, 10}}}, {.tolerance = 1e-10}).model;
  for (const double k : {1.0, 4.321, 10.0}) {
    const Problem problem{.alpha = -1,
                          .left = BoundaryCondition::dirichlet(0),
                          .right = BoundaryCondition::dirichlet(std::sin(k))};
    const Solution solution = solve_adaptively(problem, DnniIntegrator(family.at(Point{k})));
    EXPECT_EQ(solution.report().status, Status::ok) << solution.report().message;
    EXPECT_LT(largest_difference(
                  solution, [k](double x) { return std::sin(k * x); }, even_steps({0, 1}, 200)),
              1e-8);
  }
}

}  // namespace
}  // namespace primitiva::test
