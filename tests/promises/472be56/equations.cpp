// Typed equations and the benchmark, through primitiva::benchmark.

#include <primitiva/benchmark.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/equations.h>
#include <primitiva/quadrature_integrators.h>

#include <fstream>
#include <numbers>

#include "tests/promises/0.1.0/expect.h"

using namespace primitiva;

namespace {

constexpr double pi = std::numbers::pi;

std::string first_line(const char* path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return line;
}

void steady() {
  int n_made = 0;
  const EquationOptions options{.tolerance = 1e-10,
                                .integrator =
                                    [&](const Integrand& source, Interval domain) {
                                      n_made += domain == Interval{0, 1} ? 1 : 100;
                                      return std::make_shared<GaussIntegrator>(source);
                                    },
                                .progress = [](const std::string&, double) {}};
  const EquationSolution square = solve_equations({.equations = {"u'' + k*u^2 = 2 + k*x^4"},
                                                   .domain = {0, 1},
                                                   .left = {"u = 0"},
                                                   .right = {"u = 1"},
                                                   .periodic = false,
                                                   .parameters = {{"k", 1}},
                                                   .guesses = {"u = x"}},
                                                  options);
  expect(near(square.value("u", 0.5), 0.25) && near(square.derivative("u", 0.5), 1));
  expect(n_made == 1 && square.error_estimate("u") < 1e-10);
  const SolveReport& report = square.report();
  expect(report.status == Status::ok && report.reason == StopReason::reached);
  square.write_csv("promised_equations.csv");
  square.write_vtu("promised_equations.vtu");
  expect(first_line("promised_equations.csv") == "x,u,du");
  expect(first_line("promised_equations.vtu").starts_with("<?xml"));

  const EquationSolution mode = solve_equations({.equations = {"w'' + k*w = 0"},
                                                 .left = {"w = 0", "w' = 1"},
                                                 .right = {"w = 0"},
                                                 .unknowns = {{"k", 10}}});
  expect(near(mode.constant("k"), pi * pi, 1e-7) && mode.error_estimate("k") < 1e-7);
}

void in_time() {
  const std::vector<EquationSolution> cooled = solve_in_time({.equations = {"T_t = T''"},
                                                              .left = {"T = 0"},
                                                              .right = {"T = 0"},
                                                              .initial = {"T = sin(pi*x)"}},
                                                             {0.1, 0.2});
  expect(cooled.size() == 2 && near(cooled[1].value("T", 0.5), std::exp(-0.2 * pi * pi), 1e-6));
}

void benchmark() {
  const Problem problem = paper_case(14);
  const auto train = [&] {
    return std::make_unique<DnniIntegrator>(fit(problem.source, problem.domain).model);
  };
  const auto gauss = [&] { return std::make_unique<GaussIntegrator>(problem.source); };
  const std::vector<BenchmarkResult> results =
      run_benchmark(problem, {Contender{.name = "ours", .set_up = train}, {"theirs", gauss}},
                    BenchmarkOptions{.first_nodes = 100,
                                     .last_nodes = 300,
                                     .degree = 1,
                                     .exact = parse_formula("sin(2x)/2"),
                                     .progress = nullptr});
  const BenchmarkResult& ours = results[0];
  expect(ours.name == "ours" && ours.setup_seconds > 0 && ours.cell_seconds > 0);
  const BenchmarkRun& run = ours.runs.front();
  const Timing total = run.total;
  expect(run.nodes == 100 && run.max_error < 1e-4 && ours.once_seconds >= 0);
  expect(run.setup.median > 0 && run.load.median > 0 && total.spread >= 0);
  const BreakEven found = break_even(ours, results[1]);
  using enum BreakEven::Outcome;
  expect(found.measured
             ? found.outcome == crossing
             : found.outcome == always || found.outcome == never || found.outcome == mixed);
  expect(found.predicted.has_value() == found.predicted_cold.has_value());
}

}  // namespace

int main() {
  steady();
  in_time();
  benchmark();
  const Solution coarse =
      solve(paper_case(15), Mesh::uniform({0, 1}, 3), GaussIntegrator(paper_case(15).source));
  expect(coarse.report().reason == StopReason::coarse_mesh);
  for (const StopReason reason :
       {StopReason::budget, StopReason::round_off, StopReason::slow_end, StopReason::noisy_data,
        StopReason::recipe, StopReason::rough_solution, StopReason::load_errors})
    expect(reason != StopReason::reached);
}
