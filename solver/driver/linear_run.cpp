#include <fmt/format.h>
#include <primitiva/quadrature_integrators.h>

#include "core/doubles.h"
#include "integrators/integrand/sampler.h"
#include "integrators/loads/with_point_loads.h"
#include "solver/driver/steps.h"
#include "solver/linear/adaptivity/adaptivity.h"
#include "solver/linear/checked.h"

namespace primitiva::internal {
namespace {

/// Those of the point loads that act on u.
std::vector<PointLoad> acting_loads(const Problem& problem, std::vector<PointLoad> loads,
                                    std::vector<std::string>& warnings) {
  if (!loads.empty() && problem.alpha.constant() == 0)
    throw NotForLinearSolver("a point load makes u jump in a first-order equation", false);
  std::erase_if(loads, [&](const PointLoad& load) {
    const auto is_at = [&](double end) { return is_same_point(load.position, end); };
    if (!is_at(problem.domain.lo) && !is_at(problem.domain.hi)) {
      if (problem.domain.contains(load.position)) return false;
      warnings.push_back(
          fmt::format("the point load at x = {} is outside the domain", load.position));
    } else if ((is_at(problem.domain.lo) ? problem.left : problem.right).b != 0) {
      throw Error(
          fmt::format("it is ambiguous how much of the point load at the end x = {} is "
                      "inside; put it into the condition there",
                      load.position));
    }
    return true;
  });
  return loads;
}

}  // namespace

Run run_linear(const Task& task, const SourceFit& fit, const std::string& name) try {
  const SolveRequest& request = task.request;
  const auto& problem = std::get<Problem>(request.problem);
  if (std::isinf(problem.domain.width())) throw NotForLinearSolver("the domain is infinite", false);
  std::vector<std::string> warnings;
  const std::vector<PointLoad> point_loads = acting_loads(problem, request.point_loads, warnings);
  const SharedIntegrator spread = task.sources.integrator_for(
      fit.breaks.empty()
          ? source_term(request, fit.fit_for)
          : source_term(problem.source.with_breaks(request.breaks).with_breaks(fit.breaks),
                        problem.domain, request.loads, fit.fit_for));
  const SharedIntegrator loads =
      point_loads.empty() ? spread : std::make_shared<const WithPointLoads>(spread, point_loads);
  const auto checked = std::make_shared<const Checked>(
      task.mesh ? solve_checked(problem, *task.mesh, *loads, request.degree.value_or(1))
                : solve_checked(problem, *loads, {task.tolerance.value_or(0), request.degree}));

  // An adaptive solve takes the moments of a higher degree than it keeps.
  const Method used = method_used(
      task.sources.method(), *spread,
      task.mesh ? checked->equation.load_degree(checked->solution.degree()) : Moments::max_degree);
  if (task.sources.method() == Method::dnni_direct && used != Method::dnni_direct)
    warnings.emplace_back(expansion_warning);
  SolveReport report = checked->solution.report();
  report.warnings.insert(report.warnings.begin(), warnings.begin(), warnings.end());
  const auto fluxes = [checked, loads, point_loads](std::span<const double> x) {
    return fluxes_at(x, *checked, *loads, point_loads);
  };
  return {.solutions = {{{name}, {checked->solution}, {}, fluxes, std::move(report)}},
          .best = checked->high,
          .best_error = checked->shared_error,
          .amplification_steps = [&problem, loads] { return amplification_steps(problem, *loads); },
          .integrator_used = name_of(used)};
} catch (const NoIntegral& error) {
  throw NotForLinearSolver(error.what(), true);
}

void check_uniqueness(Problem problem) {
  if (std::isinf(problem.domain.width())) return;
  problem.left.value = problem.right.value = 0;
  solve_checked(problem, GaussIntegrator(0), {});
}

}  // namespace primitiva::internal
