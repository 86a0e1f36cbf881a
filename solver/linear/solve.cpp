#include <fmt/format.h>
#include <primitiva/solve.h>

#include "core/arguments.h"
#include "core/doubles.h"
#include "core/stopwatch.h"
#include "solver/field/field.h"
#include "solver/linear/adaptivity/adaptivity.h"
#include "solver/linear/adaptivity/well_posed.h"
#include "solver/linear/checked.h"
#include "solver/linear/fem/discrete.h"

namespace primitiva::internal {
namespace {

Solved solve_on(const Problem& problem, const Equation& equation, const Mesh& mesh,
                const LoadIntegrator& source, unsigned degree, SolveSeconds& seconds) {
  if (mesh.domain() != problem.domain)
    throw Error(fmt::format("the mesh covers [{}, {}], but the domain is [{}, {}]",
                            mesh.domain().lo, mesh.domain().hi, problem.domain.lo,
                            problem.domain.hi));
  const Stopwatch watch;
  Loads loads(mesh, source, equation.load_degree(degree));
  seconds.load = watch.seconds();

  const Operator op(equation, degree, scheme_on(mesh, degree, problem, equation));
  Solved solved = solve_in_place(op, std::move(loads), nullptr);
  seconds.matrix = solved.findings.matrix_seconds;
  seconds.solve = watch.seconds() - seconds.load - seconds.matrix;
  return solved;
}

/// The estimate's time is all that the other parts did not take.
SolveSeconds with_estimate(SolveSeconds seconds, const Stopwatch& watch) {
  seconds.estimate = watch.seconds() - seconds.load - seconds.matrix - seconds.solve;
  return seconds;
}

std::vector<std::string> warnings_about(const Problem& problem, const Equation& equation) {
  auto warning = jump_warning(problem, equation.landmarks());
  if (!warning) return {};
  return {std::move(*warning)};
}

}  // namespace

Checked solve_checked(const Problem& problem, const Mesh& mesh, const LoadIntegrator& source,
                      unsigned degree) {
  check_degree(degree);
  const Stopwatch watch;
  Equation equation(problem, source);
  SolveSeconds seconds;
  PiecewisePolynomial u = solve_on(problem, equation, mesh, source, degree, seconds).u;
  auto [error, shortfall, reference] = estimate_error(equation, source, u);
  return {{{std::move(u)},
           {shortfall.status(), shortfall.message, error, with_estimate(seconds, watch),
            shortfall.reason, warnings_about(problem, equation)}},
          std::move(equation),
          {{std::move(reference.partner)}, {}},
          {{std::move(reference.u)}, {}},
          reference.shared_error,
          std::move(reference.load_errors)};
}

Checked solve_checked(const Problem& problem, const LoadIntegrator& source,
                      const AdaptiveOptions& options) {
  check_tolerance(options.tolerance);
  if (options.degree) check_degree(*options.degree);

  const Stopwatch watch;
  const auto allowance = [&](const PiecewisePolynomial& u) {
    return options.tolerance * u.largest();
  };
  Equation equation(problem, source);
  Adapted result = adapt(equation, source, allowance, options.degree, options.max_unknowns);
  SolveReport report{result.obstacle.status(),
                     "",
                     result.error,
                     with_estimate(result.seconds, watch),
                     result.obstacle.reason,
                     warnings_about(problem, equation)};
  if (result.obstacle) {
    report.message = fmt::format("the error estimate {:.2g} is above the {:.2g} asked for: {}",
                                 result.error, allowance(result.u), result.obstacle.message);
  }
  const Solution solution({std::move(result.u)}, std::move(report));
  const Solution partner({std::move(result.partner)}, {});
  return {solution,
          std::move(equation),
          options.degree ? solution : partner,
          options.degree ? partner : solution,
          result.shared_error,
          std::move(result.load_errors)};
}

}  // namespace primitiva::internal

namespace primitiva {

Solution solve(const Problem& problem, const Mesh& mesh, const LoadIntegrator& source,
               const SolveOptions& options) {
  if (options.estimate_error)
    return internal::solve_checked(problem, mesh, source, options.degree).solution;
  internal::check_degree(options.degree);
  SolveSeconds seconds;
  auto [u, findings] =
      internal::solve_on(problem, {problem, source}, mesh, source, options.degree, seconds);
  internal::check_resonance(findings.sensitivity, u.is_finite());
  return {{std::move(u)}, {.error_estimate = internal::not_a_number, .seconds = seconds}};
}

Solution solve_adaptively(const Problem& problem, const LoadIntegrator& source,
                          const AdaptiveOptions& options) {
  return internal::solve_checked(problem, source, options).solution;
}

}  // namespace primitiva
