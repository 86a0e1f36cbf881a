#include <fmt/core.h>
#include <primitiva/solve.h>

#include "integrators/numerics.h"
#include "integrators/partition/partition.h"
#include "solver/adaptivity.h"
#include "solver/discrete.h"
#include "solver/distance.h"
#include "solver/well_posed.h"

namespace primitiva {
namespace {

using internal::Adapted;
using internal::Equation;
using internal::Field;

/// On a given mesh, an error under this share of max|u| is `ok`.
constexpr double acceptable_share = 0.05;
/// The reference solution is refined until its own error is this share of the one that it measures.
constexpr double reference_share = 0.05;
/// The largest error may lie between the points at which it is measured.
constexpr double sampling_margin = 1.1;

bool is_even(const Mesh& mesh) {
  const double width = mesh.domain().width() / static_cast<double>(mesh.n_cells());
  const double slack = 1e-9 * width + 4 * internal::ulp(mesh.domain());
  const auto nodes = mesh.nodes();
  return std::ranges::adjacent_find(nodes, [&](double left, double right) {
           return std::abs(right - left - width) > slack;
         }) == nodes.end();
}

/// On a first-order problem, the paper's plain Galerkin scheme has a parasitic mode that ruins
/// growing solutions, and it keeps its order only with linear elements on an even mesh.
bool galerkin_is_safe(const Problem& problem, const Equation& equation, const Field& field) {
  if (!equation.is_first_order()) return true;
  const auto beta = problem.beta.constant();
  const auto gamma = problem.gamma.constant();
  return field.degree() == 1 && beta && gamma && field.n_cells() > 1 &&
         std::abs(*gamma / *beta) * problem.domain.width() <= 1 && is_even(field.mesh());
}

/// Measures the field against a far better solution, on a mesh of that one's own.
void estimate_error(const Equation& equation, const LoadIntegrator& source, const Field& field,
                    SolveReport& report) {
  std::optional<double> at_its_points;  // Those of the latest reference, which is the one kept.
  const auto allowance = [&](const Field& reference) {
    at_its_points = distance(reference, field);
    return reference_share * std::fmin(*at_its_points, acceptable_share * reference.largest());
  };
  const Adapted reference =
      adapt(equation, source, allowance, std::nullopt, AdaptiveOptions().max_unknowns);
  if (!at_its_points) at_its_points = distance(reference.field, field);
  const double measured = internal::max_or_nan(distance(field, reference.field), *at_its_points);
  report.error_estimate =
      std::isnan(measured) ? internal::infinity : sampling_margin * measured + reference.error;

  const double size = reference.field.largest();
  if (report.error_estimate <= acceptable_share * size) return;
  report.status = Status::inaccurate;
  report.message = fmt::format(
      "the error estimate {:.2g} is above {}% of max|u| = {:.3g}: {}", report.error_estimate,
      100 * acceptable_share, size,
      reference.error >= measured && !reference.obstacle.empty()
          ? reference.obstacle
          : "the mesh is too coarse for this problem or its source; try more nodes, a higher "
            "degree, or a tolerance (--tol) in place of a mesh");
}

}  // namespace

Solution solve(const Problem& problem, const Mesh& mesh, const LoadIntegrator& source,
               const SolveOptions& options) {
  internal::check_degree(options.degree);
  const Equation equation(problem, source);
  if (mesh.domain() != problem.domain)
    throw Error(fmt::format("the mesh covers [{}, {}], but the domain is [{}, {}]",
                            mesh.domain().lo, mesh.domain().hi, problem.domain.lo,
                            problem.domain.hi));
  SolveReport report{.error_estimate = internal::not_a_number};
  SolveSeconds& seconds = report.seconds;

  const internal::Stopwatch watch;
  Field field(mesh, options.degree, equation.load_degree(options.degree));
  source.integrate(mesh.nodes(), field.terms(), {});
  seconds.load = watch.seconds();

  const auto method =
      galerkin_is_safe(problem, equation, field) ? internal::sweep : internal::march;
  const internal::Outcome outcome = method(equation, field, nullptr);
  seconds.matrix = outcome.matrix_seconds;
  seconds.solve = watch.seconds() - seconds.load - seconds.matrix;

  if (options.estimate_error) {
    estimate_error(equation, source, field, report);
    seconds.estimate = watch.seconds() - seconds.load - seconds.matrix - seconds.solve;
  } else {
    internal::check_resonance(outcome.sensitivity, field.is_finite());
  }
  return {std::move(field), std::move(report)};
}

Solution solve_adaptively(const Problem& problem, const LoadIntegrator& source,
                          const AdaptiveOptions& options) {
  internal::check_tolerance(options.tolerance);
  if (options.degree) internal::check_degree(*options.degree);

  const internal::Stopwatch watch;
  const auto allowance = [&](const Field& field) { return options.tolerance * field.largest(); };
  Adapted result =
      adapt(Equation(problem, source), source, allowance, options.degree, options.max_unknowns);
  SolveReport report{.error_estimate = result.error, .seconds = result.seconds};
  if (!result.obstacle.empty()) {
    report.status = Status::inaccurate;
    report.message = fmt::format("the error estimate {:.2g} is above the {:.2g} asked for: {}",
                                 result.error, allowance(result.field), result.obstacle);
  }
  SolveSeconds& seconds = report.seconds;
  seconds.estimate = watch.seconds() - seconds.load - seconds.matrix - seconds.solve;
  return {std::move(result.field), std::move(report)};
}

}  // namespace primitiva
