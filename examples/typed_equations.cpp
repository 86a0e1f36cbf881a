// A nonlinear equation, one in time and a spectrum, all as text.
#include <primitiva/driver.h>

#include <cstdio>

int main() {
  using namespace primitiva;

  const EquationSolution bratu = solve_equations({.equations = {"u'' + k*exp(u) = 0"},
                                                  .domain = {0, 1},
                                                  .left = {"u = 0"},
                                                  .right = {"u = 0"},
                                                  .parameters = {{"k", 1}}});
  if (bratu.report().status != Status::ok) std::puts(bratu.report().message.c_str());
  std::printf("u(0.5) = %.10f\n", bratu.value("u", 0.5));

  const Equations slab{.equations = {"T_t = T''"},
                       .domain = {0, 1},
                       .left = {"T = 0"},
                       .right = {"T = 0"},
                       .initial = {"T = 1"}};
  for (const EquationSolution& cooled : solve_in_time(slab, {0.1, 0.2}))
    std::printf("T(0.5) = %.7f +- %.1e\n", cooled.value("T", 0.5), cooled.error_estimate("T"));

  const Equations rod{.equations = {"-u'' = k*u"}, .left = {"u = 0"}, .right = {"u = 0"}};
  const SolveResult spectrum = solve({.problem = rod, .modes = ModeRequest{"k", 2}});
  for (const Mode& mode : spectrum.modes) std::printf("k = %.8f\n", mode.eigenvalue.real());
}
