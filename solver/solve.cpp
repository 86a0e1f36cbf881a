#include <fmt/format.h>
#include <primitiva/solve.h>

#include "integrators/core/arguments.h"
#include "integrators/core/doubles.h"
#include "integrators/core/stopwatch.h"
#include "solver/adaptivity/adaptivity.h"
#include "solver/adaptivity/estimate.h"
#include "solver/adaptivity/well_posed.h"
#include "solver/fem/discrete.h"

namespace primitiva {

Solution solve(const Problem& problem, const Mesh& mesh, const LoadIntegrator& source,
               const SolveOptions& options) {
  internal::check_degree(options.degree);
  const internal::Equation equation(problem, source);
  if (mesh.domain() != problem.domain)
    throw Error(fmt::format("the mesh covers [{}, {}], but the domain is [{}, {}]",
                            mesh.domain().lo, mesh.domain().hi, problem.domain.lo,
                            problem.domain.hi));
  SolveSeconds seconds;

  const internal::Stopwatch watch;
  internal::Loads loads(mesh, source, equation.load_degree(options.degree));
  seconds.load = watch.seconds();

  const internal::Operator op(equation, options.degree,
                              scheme_on(mesh, options.degree, problem, equation));
  auto [u, findings] = solve_in_place(op, std::move(loads), nullptr);
  seconds.matrix = findings.matrix_seconds;
  seconds.solve = watch.seconds() - seconds.load - seconds.matrix;

  if (!options.estimate_error) {
    internal::check_resonance(findings.sensitivity, u.is_finite());
    return {std::move(u), {.error_estimate = internal::not_a_number, .seconds = seconds}};
  }
  const auto [error, shortfall] = estimate_error(equation, source, u);
  seconds.estimate = watch.seconds() - seconds.load - seconds.matrix - seconds.solve;
  return {std::move(u), {shortfall.status(), shortfall.message, error, seconds, shortfall.reason}};
}

Solution solve_adaptively(const Problem& problem, const LoadIntegrator& source,
                          const AdaptiveOptions& options) {
  internal::check_tolerance(options.tolerance);
  if (options.degree) internal::check_degree(*options.degree);

  const internal::Stopwatch watch;
  const auto allowance = [&](const internal::Approximation& u) {
    return options.tolerance * u.largest();
  };
  internal::Adapted result = adapt(internal::Equation(problem, source), source, allowance,
                                   options.degree, options.max_unknowns);
  SolveReport report{result.obstacle.status(), "", result.error, result.seconds,
                     result.obstacle.reason};
  if (result.obstacle) {
    report.message = fmt::format("the error estimate {:.2g} is above the {:.2g} asked for: {}",
                                 result.error, allowance(result.u), result.obstacle.message);
  }
  SolveSeconds& seconds = report.seconds;
  seconds.estimate = watch.seconds() - seconds.load - seconds.matrix - seconds.solve;
  return {std::move(result.u), std::move(report)};
}

}  // namespace primitiva
