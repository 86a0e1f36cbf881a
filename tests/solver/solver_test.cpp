#include <gsl/gsl_sf_dawson.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/quadrature_integrators.h>
#include <primitiva/solve.h>

#include "commands/input/values.h"
#include "integrators/loads/by_name.h"
#include "problems/paper_cases.h"
#include "solver/field/true_errors.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

using internal::Method;
using internal::nodal_error;

/// A problem as a user would type it.
struct Typed {
  const char* alpha;
  const char* beta;
  const char* gamma;
  const char* f;
  const char* left;
  const char* right;
  const char* exact = "0";
  Interval domain{0, 1};
  bool conservative = false;

  Problem problem() const {
    return {parse_formula(alpha),
            parse_formula(beta),
            parse_formula(gamma),
            parse_formula(f),
            domain,
            commands::parse_condition(left),
            commands::parse_condition(right),
            conservative};
  }
};

std::ostream& operator<<(std::ostream& stream, const Typed& typed) {
  return stream << fmt::format("({}) u'' + ({}) u' + ({}) u = {}, {}, {}", typed.alpha, typed.beta,
                               typed.gamma, typed.f, typed.left, typed.right);
}

std::unique_ptr<LoadIntegrator> loads_for(const Problem& problem, Method method = Method::dnni) {
  return internal::SourceTerm{problem.source, problem.domain}.set_up(method);
}

Solution solve_evenly(const Typed& typed, std::size_t n_nodes, Method method = Method::dnni,
                      SolveOptions options = {}) {
  const Problem problem = typed.problem();
  return solve(problem, Mesh::uniform(problem.domain, n_nodes), *loads_for(problem, method),
               options);
}

TEST(Solver, TakesEveryNamedIntegrator) {
  const Typed case_15{"0", "1", "1", "cos(2*x)", "dirichlet=0", "none"};
  const double at_end = (2 * std::sin(2) + std::cos(2) - std::exp(-1)) / 5;
  for (const internal::NamedMethod& row : internal::named_methods) {
    const Solution solution = solve_evenly(case_15, 1001, row.method);
    EXPECT_EQ(solution.report().status, Status::ok) << row.name;
    EXPECT_LE(std::abs(solution(1) - at_end), solution.report().error_estimate) << row.name;
  }
}

std::vector<double> points_in_cells(const Solution& solution, std::size_t per_cell) {
  std::vector<double> points;
  const auto nodes = solution.mesh().nodes();
  for (std::size_t i = 1; i < nodes.size(); ++i)
    for (std::size_t j = 0; j < per_cell; ++j)
      points.push_back(std::lerp(nodes[i - 1], nodes[i],
                                 (static_cast<double>(j) + 0.5) / static_cast<double>(per_cell)));
  return points;
}

double l2_error(const Solution& solution, const Integrand& exact) {
  double sum = 0;
  const std::vector<double> points = points_in_cells(solution, 40);
  for (const double x : points) sum += std::pow(solution(x) - exact(x), 2);
  return std::sqrt(sum / static_cast<double>(points.size()));
}

TEST(PaperEquations, HoldToTheSquareOfTheCellWidth) {
  for (const unsigned number : {14U, 15U})
    for (const Method method : {Method::dnni, Method::gauss}) {
      const Problem problem = paper_case(number);
      const auto loads = loads_for(problem, method);
      for (const std::size_t n : {11U, 12U, 101U, 1000U, 10'001U, 100'000U, 999'999U, 1'000'000U}) {
        const Solution solution = solve(problem, Mesh::uniform(problem.domain, n), *loads);
        const double error = nodal_error(solution, paper_solution(number));
        EXPECT_LT(error, std::pow(static_cast<double>(n - 1), -2) + 1e-10)
            << "Case " << number << ", " << name_of(method) << ", " << n;
        EXPECT_LE(error, solution.report().error_estimate);
      }
    }
}

TEST(PaperEquations, WithThePapersNetworksHaveAnEstimateThatOwnsUp) {
  const Problem problem = paper_case(15);
  const DnniIntegrator dnni(
      fit(problem.source, problem.domain, {.recipe = Recipe::paper, .paper = {.epochs = 1000}})
          .model);
  const Solution solution = solve(problem, Mesh::uniform(problem.domain, 1001), dnni);
  const double error = nodal_error(solution, paper_solution(15));
  EXPECT_GT(error, 1e-6);
  EXPECT_LE(error, solution.report().error_estimate);
}

TEST(Convergence, HasOneOrderMoreThanTheDegree) {
  const std::vector<Typed> problems{
      {"-2", "3", "5", "293*sin(12*x) + 36*cos(12*x) + 5", "dirichlet=1", "neumann=12*cos(12)",
       "1 + sin(12*x)"},
      {"-2",
       "3",
       "5",
       "293*sin(12*x) + 36*cos(12*x)",
       "robin=1,-1,sin(12000)-12*cos(12000)",
       "dirichlet=sin(12012)",
       "sin(12*x)",
       {1000, 1001}},
      {"1 + x", "x", "-1", "-(145 + 144*x)*sin(12*x) + 12*x*cos(12*x)", "dirichlet=0",
       "dirichlet=sin(12)", "sin(12*x)"},
      {"1 + x",
       "0",
       "0",
       "-144*(1 + x)*sin(12*x) + 12*cos(12*x)",
       "dirichlet=0",
       "neumann=12*cos(12)",
       "sin(12*x)",
       {0, 1},
       true},
      {"0", "1", "-1", "12*cos(12*x) - sin(12*x)", "dirichlet=0", "none", "sin(12*x)"},
      {"0", "1 + x", "2", "12*(1 + x)*cos(12*x) + 2*sin(12*x)", "none", "dirichlet=sin(12)",
       "sin(12*x)"}};
  for (const Typed& typed : problems)
    for (const Method method : {Method::dnni, Method::gauss, Method::chebyshev, Method::adaptive})
      for (unsigned degree = 1; degree <= max_element_degree; ++degree) {
        const Problem problem = typed.problem();
        const auto loads = loads_for(problem, method);
        const auto error_on = [&](const std::vector<double>& nodes) {
          return l2_error(solve(problem, Mesh(nodes), *loads, {degree, false}),
                          parse_formula(typed.exact));
        };
        // Wide and narrow cells by turns.
        std::vector<double> coarse = even_steps(typed.domain, degree < 4   ? 41
                                                              : degree < 7 ? 13
                                                                           : 7);
        for (std::size_t i = 1; i < coarse.size(); i += 2)
          coarse[i] += 0.2 * (coarse[i + 1] - coarse[i]);
        std::vector<double> fine = coarse;
        for (std::size_t i = 1; i < coarse.size(); ++i)
          fine.push_back(0.5 * (coarse[i - 1] + coarse[i]));
        std::ranges::sort(fine);
        EXPECT_NEAR(std::log2(error_on(coarse) / error_on(fine)), degree + 1, 0.45)
            << typed << ", " << name_of(method);
      }
}

TEST(RoundOff, DoesNotGrowWithTheMesh) {
  const Typed poisson{"-1", "0", "0", "pi^2*sin(pi*x)", "dirichlet=0", "dirichlet=0", "sin(pi*x)"};
  const Typed indefinite{
      "1",           "1",           "30",       "(30 - pi^2)*sin(pi*x) + pi*cos(pi*x)",
      "dirichlet=0", "neumann=-pi", "sin(pi*x)"};
  for (const std::size_t n_nodes : {1'000'000U, 10'000'000U})
    EXPECT_LT(nodal_error(solve_evenly(poisson, n_nodes, Method::dnni, {1, false}),
                          parse_formula(poisson.exact)),
              1e-13);
  const Solution solution = solve_evenly(indefinite, 1'000'000, Method::dnni, {2, false});
  EXPECT_LT(nodal_error(solution, parse_formula(indefinite.exact)), 1e-12);
  EXPECT_NEAR(solution.derivative(0.3), pi * std::cos(0.3 * pi), 1e-10);
}

TEST(FirstOrder, HasNoParasiticMode) {
  const Typed growing{"0",
                      "1",
                      "-10",
                      "cos(2*x)",
                      "dirichlet=0",
                      "none",
                      "(10*exp(10*x) - 10*cos(2*x) + 2*sin(2*x))/104"};
  const Integrand exact = parse_formula(growing.exact);
  EXPECT_LT(nodal_error(solve_evenly(growing, 1001), exact), 1e-3 * exact(1));
}

TEST(RoughSources, AreExactAtTheNodesWithDnniWhileGaussSaysThatItIsNot) {
  for (const Typed& typed : std::vector<Typed>{
           {"-1", "0", "0", "x < 1/3", "dirichlet=0", "dirichlet=0",
            "x < 1/3 ? 5*x/18 - x^2/2 : (1 - x)/18"},
           {"-1", "0", "0", "exp(-((x - 0.73)/1e-4)^2)/(1e-4*sqrt(pi))", "dirichlet=0",
            "dirichlet=0", "min(0.27*x, 0.73*(1 - x))"},
           {"-1", "0", "0", "1/sqrt(x)", "dirichlet=0", "dirichlet=0", "4/3*(x - x^1.5)"}}) {
    const Integrand exact = parse_formula(typed.exact);
    const double size = largest_difference(exact, Integrand(0), even_steps({0, 1}, 101));
    EXPECT_LT(nodal_error(solve_evenly(typed, 11), exact), 1e-10 * size) << typed;
    const Solution gauss = solve_evenly(typed, 11, Method::gauss);
    EXPECT_GT(nodal_error(gauss, exact), 1e-4 * size) << typed;
    EXPECT_LE(nodal_error(gauss, exact), gauss.report().error_estimate) << typed;
  }
}

TEST(Adaptivity, MeetsItsToleranceEverywhere) {
  const std::vector<Typed> problems{
      {"1e-9", "1", "0", "0", "dirichlet=0", "dirichlet=1", "-expm1(-x/1e-9)"},
      {"-1e-12", "0", "1", "1", "dirichlet=0", "dirichlet=0", "1 - exp(-1e6*x) - exp(1e6*(x - 1))"},
      {"-1e-10", "0", "1", "x", "neumann=0", "dirichlet=1", "x + 1e-5*exp(-1e5*x)"},
      {"-1e-10", "0", "1", "abs(x - 0.3)", "dirichlet=0.3", "dirichlet=0.7",
       "abs(x - 0.3) + 1e-5*exp(-1e5*abs(x - 0.3))"},
      {"1e-12", "x - 0.3", "0", "0", "dirichlet=-1", "dirichlet=1", "erf((x - 0.3)/sqrt(2e-12))"},
      {"1", "0", "1e6", "0", "dirichlet=0", "neumann=1000*cos(1000)", "sin(1000*x)"},
      {"1", "2/x", "-25", "0", "neumann=0", "dirichlet=1", "sinh(5*x)/(x*sinh(5))"},
      {"1", "2/x", "-1", "0", "dirichlet=1", "dirichlet=sinh(1)", "sinh(x)/x"},
      {"x^2", "x", "-0.25", "0", "dirichlet=0", "dirichlet=1", "sqrt(x)"},
      {"x^2", "x", "x^2 - 1", "0", "dirichlet=0", "dirichlet=j1(10)", "j1(x)", {0, 10}},
      {"x^2", "0", "-2", "0", "neumann=0", "dirichlet=1", "x^2"},
      {"1", "0", "0", "1e6*sinh(1000*x)/sinh(1000)", "dirichlet=0", "dirichlet=1",
       "exp(1000*(x - 1))"},
      {"x", "1", "x", "0", "neumann=0", "dirichlet=j0(10)", "j0(x)", {0, 10}},
      {"x^2", "0", "0", "6*x^2", "neumann=0", "dirichlet=1", "x^2", {0, 1}, true},
      {"x", "0.5", "0", "0", "dirichlet=0", "dirichlet=1", "sqrt(x)"},
      {"sqrt(x)", "0", "0", "0", "dirichlet=0", "dirichlet=1", "sqrt(x)", {0, 1}, true},
      {"x < 0.3 ? 1 : 100",
       "0",
       "0",
       "0",
       "dirichlet=0",
       "dirichlet=0.307",
       "x < 0.3 ? x : 0.3 + (x - 0.3)/100",
       {0, 1},
       true},
      {"1e-30",
       "0",
       "-1e-12",
       "0",
       "dirichlet=1e20",
       "neumann=0",
       "1e20*cosh(1e9*x - 20)/cosh(20)",
       {0, 2e-8}},
      {"0", "1", "1e7", "1e7", "dirichlet=0", "none", "-expm1(-1e7*x)"},
      {"0", "-1", "1e4", "1e4", "none", "dirichlet=0", "-expm1(1e4*(x - 1))"},
      {"0", "1", "-50", "0", "dirichlet=1", "none", "exp(50*x)"},
      {"0", "1", "8000*(0.5 - x)", "0", "dirichlet=1", "none", "exp(4000*x*(x - 1))"},
      {"x^2", "0", "-2", "0", "dirichlet=1", "dirichlet=1", "x^2", {-1, 1}},
      {"0", "1", "0", "0.5/sqrt(x)", "dirichlet=0", "none", "sqrt(x)"},
      {"0", "x", "1", "2*x", "dirichlet=0", "none", "x"},
      {"0", "1", "2", "2*x + 1", "neumann=-1", "none", "x + exp(-2*x)"}};
  for (const Typed& typed : problems)
    for (const Method method : {Method::dnni, Method::gauss}) {
      const Problem problem = typed.problem();
      const Solution solution =
          solve_adaptively(problem, *loads_for(problem, method), {.tolerance = 1e-8});
      EXPECT_EQ(solution.report().status, Status::ok)
          << typed << ", " << name_of(method) << ": " << solution.report().message;
      const Integrand exact = parse_formula(typed.exact);
      const std::vector<double> points = points_in_cells(solution, 7);
      EXPECT_LE(largest_difference(solution, exact, points),
                1e-8 * largest_difference(exact, Integrand(0), points))
          << typed << ", " << name_of(method);
    }
}

TEST(Adaptivity, NeedsAFitWhereASourcesMassLiesBetweenTheDoubles) {
  const Typed typed{"1",
                    "0",
                    "0",
                    "abs(x - 0.4)^-0.75",
                    "dirichlet=3.2*0.4^1.25",
                    "dirichlet=3.2*0.6^1.25",
                    "3.2*abs(x - 0.4)^1.25"};
  const Problem problem = typed.problem();
  const Solution dnni = solve_adaptively(problem, *loads_for(problem));
  EXPECT_EQ(dnni.report().status, Status::ok);
  EXPECT_LT(largest_difference(dnni, parse_formula(typed.exact), points_in_cells(dnni, 7)), 1e-8);
  EXPECT_EQ(solve_adaptively(problem, *loads_for(problem, Method::gauss)).report().status,
            Status::inaccurate);
}

TEST(Adaptivity, WeighsTwoBarriersOrSaysThatItCannot) {
  const Problem two =
      Typed{"exp(-150*x^2)", "0", "0", "0", "dirichlet=0", "dirichlet=1", "0", {-1, 1.001}, true}
          .problem();
  const auto resistance = [](double x) {
    return std::exp(150 * (x * x - 1)) * gsl_sf_dawson(std::sqrt(150) * x);
  };
  EXPECT_NEAR(solve_adaptively(two, GaussIntegrator(0))(0),
              resistance(1) / (resistance(1) + resistance(1.001)), 1e-8);

  const Problem higher =
      Typed{"1", "-1e5*x", "0", "0", "dirichlet=0", "dirichlet=1", "0", {-1, 1.000001}}.problem();
  EXPECT_EQ(solve_adaptively(higher, GaussIntegrator(0), {.tolerance = 1e-3}).report().status,
            Status::inaccurate);
}

TEST(Adaptivity, KeepsADegreeThatIsGiven) {
  const Typed layer{"1e-4", "1", "0", "0", "dirichlet=0", "dirichlet=1", "-expm1(-x/1e-4)"};
  for (const unsigned degree : {1U, 2U, 5U, 8U}) {
    const Solution solution = solve_adaptively(layer.problem(), GaussIntegrator(0),
                                               {.tolerance = 1e-7, .degree = degree});
    EXPECT_EQ(solution.degree(), degree);
    EXPECT_EQ(solution.report().status, Status::ok) << solution.report().message;
    EXPECT_LT(
        largest_difference(solution, parse_formula(layer.exact), points_in_cells(solution, 7)),
        1e-7);
  }
}

TEST(Adaptivity, SaysWhenItCannotGetThere) {
  const auto report = [](const Typed& typed, const AdaptiveOptions& options) {
    const Problem problem = typed.problem();
    return solve_adaptively(problem, *loads_for(problem), options).report();
  };
  // u = 1, but any error grows as exp(60 x).
  EXPECT_EQ(report({"0", "1", "-60", "-60", "dirichlet=1", "none"}, {}).status, Status::inaccurate);
  EXPECT_EQ(report({"1", "0", "0", "x", "dirichlet=0", "dirichlet=1"}, {.tolerance = 1e-17}).status,
            Status::inaccurate);
  EXPECT_NE(report({"1", "0", "1e8", "1", "dirichlet=0", "dirichlet=0"}, {.max_unknowns = 1000})
                .message.find("budget"),
            std::string::npos);
}

TEST(Adaptivity, NamesWhatStoppedIt) {
  const auto reason = [](const Typed& typed, const AdaptiveOptions& options) {
    const Problem problem = typed.problem();
    return solve_adaptively(problem, *loads_for(problem), options).report().reason;
  };
  const Typed wave{"1", "0", "1e4", "1", "dirichlet=0", "dirichlet=0"};
  EXPECT_EQ(reason(wave, {}), StopReason::reached);
  EXPECT_EQ(reason(wave, {.max_unknowns = 100}), StopReason::budget);
  EXPECT_EQ(reason({"0", "1", "-60", "-60", "dirichlet=1", "none"}, {}), StopReason::load_errors);
  // u = (x − 1)^0.1 rises by a twentieth within the narrowest cell at x = 1.
  EXPECT_EQ(reason({"0", "(x - 1)^0.9", "0", "0.1", "dirichlet=0", "none", "0", {1, 2}}, {}),
            StopReason::rough_solution);
}

TEST(CoarseMeshes, AreCalledInaccurate) {
  for (const Typed& typed :
       std::vector<Typed>{{"1e-6", "1", "0", "0", "dirichlet=0", "dirichlet=1"},
                          {"1", "0", "1e6", "1", "dirichlet=0", "dirichlet=0"},
                          {"-1", "0", "0", "sin(100*pi*x)", "dirichlet=0", "dirichlet=0"},
                          {"0", "1", "-200", "0", "dirichlet=1", "none"}}) {
    const SolveReport report = solve_evenly(typed, 101).report();
    EXPECT_EQ(report.status, Status::inaccurate) << typed;
    EXPECT_NE(report.message.find("too coarse"), std::string::npos) << report.message;
    EXPECT_EQ(report.reason, StopReason::coarse_mesh) << typed;
  }
}

TEST(IllPosedProblems, AreRefusedOnAnyMesh) {
  for (const Typed& typed : std::vector<Typed>{
           {"1", "1", "0", "1", "neumann=0", "neumann=0"},
           {"1 + x", "0", "0*x", "0", "neumann=0", "neumann=0"},
           {"1", "0", "pi^2", "1", "dirichlet=0", "dirichlet=0"},
           {"1", "0", "(40*pi)^2", "0", "neumann=0", "neumann=0"},
           {"1", "2", "1 + 4*pi^2", "x", "dirichlet=0", "dirichlet=1"},
           {"x^2", "x", "pi^2", "0", "dirichlet=0", "dirichlet=0", "0", {1, std::numbers::e}},
           {"1", "1/x", "2.404825557695773^2", "1", "neumann=0", "dirichlet=0"},
           {"1", "0", "0", "1", "dirichlet=0", "robin=1,-1,0"},
           {"1", "0", "-1", "0", "robin=1,-1,0", "robin=1,-1,0"},
           {"1", "2/x", "-1", "0", "neumann=1", "dirichlet=1"},
           {"1", "2/x", "0", "0", "dirichlet=0", "dirichlet=1"},
           {"1", "2/x", "-1", "0", "dirichlet=0", "dirichlet=1"},
           {"x^2", "-2*x", "2", "0", "dirichlet=0", "dirichlet=1"},
           {"x^2", "0", "0.1875", "0", "dirichlet=0", "dirichlet=1"},
           {"x^2", "0", "0.0005", "0", "dirichlet=0", "dirichlet=1"},
           {"x^2", "-4*x", "6", "0", "dirichlet=1", "dirichlet=1", "0", {-1, 1.5}},
           {"(x - 0.3)^2", "0", "0.1", "0", "dirichlet=1", "dirichlet=1"},
           {"1", "-3/x", "0", "0", "dirichlet=1", "dirichlet=2", "0", {-1, 2}},
           {"0", "x^2", "-x", "0", "dirichlet=1", "none", "0", {-1, 1.3}},
           {"x^2", "0", "-2", "0", "dirichlet=1", "dirichlet=1"},
           {"x - 0.5", "0", "1", "1", "dirichlet=0", "dirichlet=1"},
           {"0", "1", "2", "1", "robin=2,1,0", "none"},
           {"0", "x", "-1", "0", "dirichlet=0", "none"},
           {"0", "1", "0", "1", "none", "none"}}) {
    const Problem problem = typed.problem();
    EXPECT_TRUE(refuses([&] { return solve_adaptively(problem, *loads_for(problem)); }, "solution"))
        << typed;
    EXPECT_TRUE(refuses([&] { return solve_evenly(typed, 101, Method::gauss); }, "solution"))
        << typed;
  }
}

}  // namespace
}  // namespace primitiva::test
