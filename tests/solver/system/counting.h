#pragma once

#include <primitiva/equations.h>
#include <primitiva/quadrature_integrators.h>

namespace primitiva::test {

/// Options whose loads are those of `factor` times the source. They count how often they set it up.
inline EquationOptions with_loads_times(double factor, int& n_set_ups) {
  return {.integrator = [factor, &n_set_ups](const Integrand& source, Interval) {
    ++n_set_ups;
    return std::make_shared<const GaussIntegrator>(
        [factor, source](double x) { return factor * source(x); });
  }};
}

}  // namespace primitiva::test
