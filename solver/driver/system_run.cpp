#include "core/intervals.h"
#include "solver/driver/steps.h"
#include "solver/system/steady/steady.h"
#include "solver/system/transient/transient.h"

namespace primitiva::internal {

using typed::SystemSolution;

EquationSolution::Data as_data(const std::shared_ptr<const SystemSolution>& own) {
  EquationSolution::Data data{
      .report = own->report, .time = own->t, .variable = own->system->variable};
  for (const typed::Quantity& quantity : own->system->reports)
    data.reports.push_back(own->number(quantity));
  for (unsigned j = 0; const typed::Unknown& unknown : own->system->unknowns) {
    SolveReport report = own->report;
    report.error_estimate = j < own->errors.size() ? own->errors[j] : not_a_number;
    if (unknown.kind == typed::Unknown::Kind::function && !unknown.is_hidden) {
      data.names.push_back(unknown.name);
      data.functions.emplace_back(own->field(j, own->profile), std::move(report));
    } else if (unknown.is_named() && !unknown.is_hidden) {
      data.constants.push_back({unknown.name, own->profile.at(j, 0, own->profile.range().lo) + 0.0,
                                report.error_estimate});
    }
    ++j;
  }
  data.report.error_estimate = data.functions[0].report().error_estimate;
  data.fluxes = [own](std::span<const double> points) {
    std::vector<EquationSolution::Flux> fluxes(points.size());
    std::ranges::transform(points, fluxes.begin(), [&](double x) { return own->flux_at(x); });
    return fluxes;
  };
  return data;
}

namespace {

std::vector<EquationSolution::Data> all_as_data(std::vector<SystemSolution> solutions) {
  std::vector<EquationSolution::Data> all;
  all.reserve(solutions.size());
  for (SystemSolution& solution : solutions)
    all.push_back(as_data(std::make_shared<const SystemSolution>(std::move(solution))));
  return all;
}

}  // namespace

Run run_system(const Task& task, const SourceFit& fit,
               const std::shared_ptr<const typed::System>& system) {
  const SolveRequest& request = task.request;
  if (task.tolerance && request.degree)
    throw Error("--degree goes with --nodes or --mesh for these equations");
  const auto make = [&](const Tape& f, Interval domain) {
    return task.sources.integrator_for(
        source_term(integrand_of(f).with_breaks(request.breaks).with_breaks(fit.breaks), domain,
                    request.loads, fit.fit_for));
  };
  const typed::Sources sources(*system, make, request.until.value_or(0));
  const double tolerance = task.tolerance.value_or(typed::SteadyOptions().tolerance);

  typed::History history;
  std::shared_ptr<const SystemSolution> steady;
  if (system->has_time) {
    history = solve_transient(system, sources,
                              {task.times, tolerance, request.breaks, task.points, request.n_frames,
                               request.progress, task.mesh, request.degree.value_or(1), make});
  } else {
    const bool follows = task.near != nullptr && has_same_starts(*task.near->system, *system);
    const typed::SteadyOptions options{tolerance,       task.mesh,   request.degree.value_or(1),
                                       request.breaks,  task.points, follows ? task.near : nullptr,
                                       request.progress};
    if (const auto* equations = std::get_if<Equations>(&request.problem);
        equations != nullptr && !follows)
      steady = solve_nearest_mode(*equations, system, sources, options);
    if (!steady)
      steady = std::make_shared<const SystemSolution>(solve_steady(system, sources, options));
  }
  const SystemSolution& last = steady ? *steady : history.answers.back();
  const unsigned iterations = last.iterations;
  // On a given mesh, the comparison is the solution to the tolerance.
  const auto comparison =
      task.mesh ? std::optional(Solution(last.field(0, last.comparison), {})) : std::nullopt;
  std::vector solutions =
      steady ? std::vector{as_data(steady)} : all_as_data(std::move(history.answers));

  const Method method = task.sources.method();
  if (!sources.rests().empty() && !is_quadrature(method))
    for (EquationSolution::Data& solution : solutions)
      solution.report.warnings.push_back(sources.rests()[0].reason +
                                         ", so it is taken at Gauss points");
  const Solution best = comparison.value_or(solutions.back().functions[0]);
  const double best_error = solutions.back().report.error_estimate;
  return {
      .solutions = std::move(solutions),
      .frames = all_as_data(std::move(history.frames)),
      .best = best,
      .best_error = best_error,
      .amplification_steps =
          [mesh = best.mesh()] { return std::vector(mesh.nodes().begin(), mesh.nodes().end()); },
      .integrator_used =
          !sources.terms().empty()
              ? name_of(method_used(method, *sources.terms()[0].integrator, Moments::max_degree))
          : !sources.rests().empty() ? "gauss"
                                     : "none",
      .iterations = iterations,
      .steady = steady,
      .stop = history.stop};
}

}  // namespace primitiva::internal
