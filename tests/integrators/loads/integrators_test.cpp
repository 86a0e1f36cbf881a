// One suite for every integrator, then what is special to each.

#include <hwy/targets.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/quadrature_integrators.h>

#include <atomic>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/legendre.hpp>
#include <thread>

#include "integrators/loads/by_name.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

using internal::Method;

struct Loads {
  Loads(const LoadIntegrator& integrator, const std::vector<double>& nodes, unsigned degree)
      : n_cells(nodes.size() - 1), values(n_cells * (degree + 1)), errors(n_cells) {
    integrator.integrate(nodes, Moments(values, degree), errors);
  }
  double operator()(std::size_t cell, unsigned k) const { return values[k * n_cells + cell]; }

  std::size_t n_cells;
  std::vector<double> values;
  std::vector<double> errors;
};

/// The moment of cos 2x, by Boost's 30-point rule in long double.
double true_moment(double lo, double hi, unsigned k) {
  const long double half = 0.5L * (static_cast<long double>(hi) - lo);
  const auto f = [&](long double s) {
    return std::cos(2 * (lo + half * (1 + s))) * boost::math::legendre_p(static_cast<int>(k), s);
  };
  return static_cast<double>(
      half * boost::math::quadrature::gauss<long double, 30>::integrate(f, -1.0L, 1.0L));
}

/// As a share of the cell's width.
double worst_error(const LoadIntegrator& integrator, const std::vector<double>& nodes,
                   unsigned degree) {
  const Loads loads(integrator, nodes, degree);
  double worst = 0;
  for (std::size_t i = 0; i < loads.n_cells; i += 1 + loads.n_cells / 100)
    for (unsigned k = 0; k <= degree; ++k)
      worst = max_or_nan(worst, std::abs(loads(i, k) - true_moment(nodes[i], nodes[i + 1], k)) /
                                    (nodes[i + 1] - nodes[i]));
  return worst;
}

/// The moments of linear elements may come from differences of antiderivatives, which cancel.
double bound_for(unsigned degree) { return degree <= 1 ? 2e-11 : 1e-12; }

class EveryIntegrator : public ::testing::TestWithParam<Method> {
protected:
  static std::unique_ptr<LoadIntegrator> make(const char* f, Interval domain,
                                              unsigned threads = 1) {
    return internal::SourceTerm{
        .f = parse_formula(f), .domain = domain, .gauss_points = 20, .threads = threads}
        .set_up(GetParam());
  }
};

/// Those that are exact to round-off for a smooth f.
class AccurateIntegrator : public EveryIntegrator {};

TEST_P(AccurateIntegrator, GivesTheMomentsOfEachDegreeOnUnevenCells) {
  const auto integrator = make("cos(2*x)", {-1, 5});
  for (const std::size_t n_nodes : {2U, 7U, 40U})
    for (const unsigned degree : {0U, 1U, 2U, 8U, Moments::max_degree})
      EXPECT_LT(worst_error(*integrator, Random(1).nodes({-1, 5}, n_nodes), degree),
                bound_for(degree))
          << n_nodes << " nodes, degree " << degree;
}

TEST_P(AccurateIntegrator, GivesTheSameAtEveryVectorWidth) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const auto integrator = make("cos(2*x)", {0, 3});
    for (const unsigned degree : {1U, 4U})
      EXPECT_LT(worst_error(*integrator, Random(2).nodes({0, 3}, 38), degree), bound_for(degree))
          << hwy::TargetName(target);
    EXPECT_LT(worst_error(*integrator, Random(2).nodes({0, 3}, 3001), 3), 1e-12)
        << hwy::TargetName(target);
    hwy::SetSupportedTargetsForTest(0);
  }
}

TEST_P(EveryIntegrator, DoesNotDependOnTheThreadCount) {
  const std::vector<double> nodes = Random(3).nodes({0, 2}, 300'001);
  const char* f = "x < 0.7 ? exp(x) : sin(30*x)";
  EXPECT_TRUE(Loads(*make(f, {0, 2}, 1), nodes, 1).values ==
              Loads(*make(f, {0, 2}, 3), nodes, 1).values);
}

TEST_P(AccurateIntegrator, ServesSeveralThreadsAtOnce) {
  const auto integrator = make("cos(2*x)", {0, 1});
  std::array<double, 4> errors{};
  {
    std::vector<std::jthread> threads;
    threads.reserve(errors.size());
    for (std::size_t i = 0; i < errors.size(); ++i)
      threads.emplace_back([&, i] {
        errors.at(i) = worst_error(*integrator, even_steps({0, 1}, 5000 + 999 * i), 2);
      });
  }
  for (const double error : errors) EXPECT_LT(error, 1e-12);
}

TEST_P(EveryIntegrator, EstimatesItsErrorOnAPeakBetweenItsPoints) {
  const std::vector<double> nodes = even_steps({0, 1}, 11);
  const Loads loads(*make("exp(-((x - 0.4321)/1e-6)^2)/1e-6", {0, 1}), nodes, 1);
  for (std::size_t i = 0; i < loads.n_cells; ++i)
    EXPECT_LE(std::abs(loads(i, 0) - (i == 4 ? std::sqrt(pi) : 0)), loads.errors[i] + 1e-15)
        << "cell " << i;
}

TEST_P(EveryIntegrator, RefusesNodesThatDoNotAscend) {
  const auto integrator = make("x", {0, 1});
  EXPECT_TRUE(refuses([&] { return Loads(*integrator, {0, 0.5, 0.5, 1}, 1); }, "ascend"));
  EXPECT_TRUE(refuses([&] { return Loads(*integrator, {0, std::nan(""), 1}, 1); }, "ascend"));
}

std::vector<Method> all_methods() {
  std::vector<Method> methods;
  methods.reserve(internal::named_methods.size());
  for (const internal::NamedMethod& row : internal::named_methods) methods.push_back(row.method);
  return methods;
}

std::string test_name(const ::testing::TestParamInfo<Method>& instance) {
  std::string name(name_of(instance.param));
  std::ranges::replace(name, '-', '_');
  return name;
}

INSTANTIATE_TEST_SUITE_P(Loads, EveryIntegrator, ::testing::ValuesIn(all_methods()), test_name);
INSTANTIATE_TEST_SUITE_P(Loads, AccurateIntegrator,
                         ::testing::Values(Method::dnni, Method::dnni_direct, Method::gauss,
                                           Method::chebyshev, Method::adaptive),
                         test_name);

TEST(GaussLoads, AreExactUpToTheirDegreeAndNoFurther) {
  for (const unsigned points : {1U, 2U, 5U}) {
    const auto mass = [&](unsigned power) {
      return Loads(GaussIntegrator([power](double x) { return std::pow(x, power); }, {points}),
                   {0, 1}, 0)(0, 0);
    };
    EXPECT_NEAR(mass(2 * points - 1), 1.0 / (2 * points), 1e-15);
    EXPECT_GT(std::abs(mass(2 * points) - 1.0 / (2 * points + 1)), 1e-7);
  }
}

TEST(DnniLoads, KeepTheirDigitsOnTinyCellsWhereThePapersFormulaCancels) {
  const Antiderivative model = fit(parse_formula("cos(2*x)"), {0, 1}).model;
  const std::vector<double> nodes = even_steps({0.3, 0.3 + 1e-4}, 1001);
  EXPECT_LT(worst_error(DnniIntegrator(model), nodes, 1), 1e-13);
  EXPECT_GT(worst_error(DnniIntegrator(model, {.direct = true}), nodes, 1), 1e-4);
}

TEST(DnniLoads, NeverCallTheSourceAfterTraining) {
  std::atomic<int> calls = 0;
  const DnniIntegrator dnni(fit([&](double x) { return ++calls, std::cos(2 * x); }, {0, 1}).model);
  const int in_training = calls;
  for (const std::size_t n_nodes : {3U, 10'000U})
    EXPECT_LT(worst_error(dnni, even_steps({0, 1}, n_nodes), 1), 1e-12);
  EXPECT_GT(in_training, 0);
  EXPECT_EQ(calls, in_training);
}

TEST(DnniLoads, FollowTheWeightsOfBothNetworks) {
  const Weights trained = fit(parse_formula("cos(2*x)"), {0, 1}).model.weights();
  const auto loads = [](const Weights& weights, std::size_t n_nodes) {
    return Loads(DnniIntegrator(Antiderivative(weights)), even_steps({0, 1}, n_nodes), 1);
  };
  Weights other_n1 = trained;
  other_n1.pieces[0].n1[12] += 1e-3;
  Weights other_n2 = trained;
  other_n2.pieces[0].n2[12] += 1e-3;
  EXPECT_GT(std::abs(loads(other_n1, 11)(4, 0) - loads(trained, 11)(4, 0)), 1e-6);
  EXPECT_GT(std::abs(loads(other_n1, 10'001)(4, 0) - loads(trained, 10'001)(4, 0)), 1e-9);
  EXPECT_EQ(loads(other_n2, 11)(4, 0), loads(trained, 11)(4, 0));
  EXPECT_GT(std::abs(loads(other_n2, 11)(4, 1) - loads(trained, 11)(4, 1)), 1e-6);
}

TEST(DnniLoads, RefuseNodesOutsideTheModel) {
  const DnniIntegrator dnni(fit(1, {0, 1}).model);
  EXPECT_TRUE(refuses([&] { return Loads(dnni, {0.5, 1.5}, 1); }, "outside"));
}

}  // namespace
}  // namespace primitiva::test
