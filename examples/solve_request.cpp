// What the program does, from C++: one request with its fluxes, and a sweep along a branch.
#include <primitiva/driver.h>

#include <cstdio>

int main() {
  using namespace primitiva;

  const Problem fin{.alpha = 1,
                    .gamma = -4,
                    .source = [](double x) { return -x; },
                    .domain = {0, 1},
                    .left = BoundaryCondition::dirichlet(1),
                    .right = BoundaryCondition::neumann(0)};
  const SolveResult result = solve({.problem = fin, .tolerance = 1e-10, .points = {0, 1}});
  if (result.report().status != Status::ok) std::puts(result.report().message.c_str());
  for (const std::string& warning : result.report().warnings) std::puts(warning.c_str());
  std::printf("u(1) = %.9f, flux(0) = %.9f\n", result.values.u[0][1], result.values.fluxes[0].left);

  const auto bratu = [](const Parameters& values) {
    return SolveRequest{.problem = Equations{.equations = {"u'' + k*exp(u) = 0"},
                                             .left = {"u = 0"},
                                             .right = {"u = 0"},
                                             .parameters = values}};
  };
  const auto print = [](const SweepRun& run) {
    if (run.result)
      std::printf("%s: max u = %.7f\n", run.label.c_str(), run.result->values.summary.max);
    else
      std::printf("%s: %s\n", run.label.c_str(), run.refusal.c_str());
  };
  solve_sweep({.names = {"k"}, .runs = {{{"k", 1}}, {{"k", 3}}, {{"k", 4}}}}, bratu, print);
}
