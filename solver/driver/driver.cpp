// Promises the result that `solve` states, by these steps:
//
// 1. Check that the request's parts fit together, and fill in its defaults.
// 2. Give one linear equation of up to the second order to the linear solver, and all else to the
//    solver of systems. That also gets what the linear solver has no way to take.
// 3. If the equations amplify the loads' errors too much, fit the sources again and solve again.
// 4. Find the values, fluxes and true errors that were asked for.

#include <fmt/format.h>
#include <primitiva/solve.h>

#include "core/arguments.h"
#include "core/stopwatch.h"
#include "integrators/integrand/sampler.h"
#include "solver/driver/steps.h"
#include "solver/linear/equation/equation.h"
#include "solver/linear/fem/element.h"
#include "solver/system/steady/steady.h"
#include "solver/system/transient/transient.h"

namespace primitiva {
namespace internal {
namespace {

/// A file seldom has all the digits of an end such as pi. This share of the domain may be missing.
constexpr double end_slack = 1e-6;
/// Points, at all times together.
constexpr std::size_t max_values = 1'000'000;

Interval domain_of(const SolveRequest& request) {
  return std::visit([](const auto& own) { return own.domain; }, request.problem);
}

void check_parts(const SolveRequest& request) {
  const Interval domain = domain_of(request);
  const auto* equations = std::get_if<Equations>(&request.problem);
  const bool has_mesh = request.mesh || request.nodes;
  const bool has_model = request.source && !std::holds_alternative<MeasuredSource>(*request.source);
  const auto refuse_if = [](bool is_wrong, const char* cause) {
    if (is_wrong) throw Error(cause);
  };
  check_domain(domain);
  if (request.tolerance) check_tolerance(*request.tolerance);
  if (request.degree) check_degree(*request.degree);
  refuse_if((request.mesh && request.nodes) || (has_mesh && request.tolerance),
            "give only one of a tolerance, a count of nodes and a mesh");
  refuse_if(has_mesh && std::isinf(domain.width()), "an infinite domain takes --tol, not a mesh");
  refuse_if(equations != nullptr && (request.source || !request.point_loads.empty()),
            "data, a model or point loads do not go with --equation, which holds its own source; "
            "--table gives it measured values");
  refuse_if(has_model && (request.loads.make || !is_dnni(method_named(request.loads.integrator))),
            "a model goes with --integrator dnni");
  refuse_if(request.until && equations == nullptr, "--until goes with --equation");
  refuse_if(!request.until &&
                (!request.times.empty() || (equations != nullptr && !equations->initial.empty())),
            "each of --times and --initial goes with --until, the last time");
  refuse_if(!request.until && equations != nullptr && !equations->stop.empty(),
            "--stop goes with --until, the last time");
  refuse_if(request.exact && equations != nullptr && !equations->stop.empty(),
            "--exact is for the time --until, and does not go with --stop");
  refuse_if(request.modes && (equations == nullptr || request.until || has_mesh || request.degree ||
                              request.exact || !equations->guesses.empty()),
            "--eigenvalue goes with --equation, and with none of --until, --nodes, --mesh, "
            "--degree, --guess and --exact");
  refuse_if(request.n_frames == 1,
            "frames run from the first time to the last, so ask for two or more");
  for (const auto [position, weight] : request.point_loads)
    refuse_if(!std::isfinite(position + weight), "a point load is not finite");
}

std::optional<Mesh> mesh_of(const SolveRequest& request, Interval domain) {
  if (request.nodes) return Mesh::uniform(domain, *request.nodes);
  if (!request.mesh || request.mesh->domain() == domain) return request.mesh;
  std::vector<double> nodes(request.mesh->nodes().begin(), request.mesh->nodes().end());
  if (std::abs(nodes.front() - domain.lo) + std::abs(nodes.back() - domain.hi) >
      end_slack * domain.width())
    throw Error(fmt::format("the mesh covers [{}, {}], but the domain is [{}, {}]", nodes.front(),
                            nodes.back(), domain.lo, domain.hi));
  nodes.front() = domain.lo;
  nodes.back() = domain.hi;
  return Mesh(std::move(nodes));
}

std::vector<double> points_of(const SolveRequest& request, Interval domain) {
  std::vector<double> points = request.points;
  for (double& x : points) {
    // An end may have been worked out in two ways.
    if (const double inside = std::clamp(x, domain.lo, domain.hi); is_same_point(x, inside))
      x = inside;
    check_inside(domain, x, "the problem's");
  }
  return points;
}

std::vector<double> times_of(const SolveRequest& request) {
  if (!request.until) return {};
  const double until = *request.until;
  if (!(until > 0) || std::isinf(until)) throw Error("the last time must be finite and after 0");
  std::vector<double> times{until};
  for (const double t : request.times) {
    if (is_same_point(t, until)) continue;
    if (!(t >= 0 && t < until))
      throw Error(fmt::format("the time {} is not between 0 and --until, {}", t, until));
    times.push_back(t);
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  if (times.size() > 1 && times.size() * request.points.size() > max_values)
    throw Error(fmt::format("the limit is {} points, at all times together", max_values));
  return times;
}

Task task_of(const SolveRequest& request, SourceCache& sources, const typed::SystemSolution* near) {
  const Interval domain = domain_of(request);
  Task task{request,
            sources,
            mesh_of(request, domain),
            request.tolerance,
            points_of(request, domain),
            times_of(request),
            near};
  if (task.mesh || task.tolerance) return task;
  task.tolerance = request.until ? typed::default_time_tolerance : AdaptiveOptions().tolerance;
  const FitOptions& training = request.loads.training;
  task.takes_source_as_it_is =
      std::holds_alternative<Problem>(request.problem) &&
      (request.source || training.recipe != Recipe::fast || training.tolerance);
  return task;
}

/// A result that only its source keeps from the default tolerance is as good as that allows.
void accept_load_errors(EquationSolution::Data& data) {
  const auto [integral, min, max] = data.functions[0].summary();
  SolveReport& report = data.report;
  if (report.reason != StopReason::load_errors ||
      !(report.error_estimate <= usable_share * std::max(-min, max)))
    return;
  report.status = Status::ok;
  report.reason = StopReason::reached;
  report.message.clear();
  Field::replace_report(data.functions[0], report);
}

/// Where the loads' errors are in the way, the sources are fitted as closely as their recipe can,
/// and in each place to the size that it has there.
Run with_refit(const Task& task, const std::function<Run(const SourceFit&)>& run) {
  const auto report = [](const Run& own) -> const SolveReport& {
    return own.solutions.back().report;
  };
  Run first = run({task.takes_source_as_it_is ? std::nullopt : task.tolerance});
  if (report(first).reason != StopReason::load_errors || task.request.source ||
      task.request.loads.training.recipe == Recipe::paper)
    return first;
  if (task.takes_source_as_it_is) accept_load_errors(first.solutions.back());
  if (report(first).status == Status::ok) return first;
  try {
    Run second = run({closest_fit, first.amplification_steps()});
    if (report(second).error_estimate < report(first).error_estimate) return second;
  } catch (const Error& error) {
    first.solutions.back().report.warnings.push_back(fmt::format(
        "a second run, with its sources fitted more closely, failed: {}", error.what()));
  }
  return first;
}

Run run_as_system(const Task& task, const std::shared_ptr<const typed::System>& system) {
  return with_refit(task, [&](const SourceFit& fit) { return run_system(task, fit, system); });
}

/// `as_system` gives the same problem for the other solver, or null. That solver cannot always tell
/// whether a solution is unique, so the linear one's verdicts on this stand.
Run run_as_linear(const Task& task, const std::string& name,
                  const std::function<std::shared_ptr<const typed::System>()>& as_system) {
  try {
    return with_refit(task, [&](const SourceFit& fit) { return run_linear(task, fit, name); });
  } catch (const NotForLinearSolver& obstacle) {
    const auto& problem = std::get<Problem>(task.request.problem);
    try {
      const std::shared_ptr<const typed::System> system = as_system();
      if (!system)
        throw NotForLinearSolver(
            fmt::format("{}. Such a problem is solved only from formulas: not from data, a model, "
                        "a callable or an integrator alone",
                        obstacle.what()),
            false);
      check_uniqueness(problem);
      Run run = run_as_system(task, system);
      Problem cut = problem;
      cut.domain = run.best.mesh().domain();
      if (auto warning = jump_warning(cut, run.best.mesh().nodes()))
        run.solutions.back().report.warnings.push_back(std::move(*warning));
      return run;
    } catch (const NotForLinearSolver& error) {
      throw Error(error.what());
    } catch (const NoIntegral& error) {
      throw Error(obstacle.may_be_a_fault() ? obstacle.what() : error.what());
    } catch (const Error& error) {
      if (!obstacle.may_be_a_fault()) throw;
      throw Error(fmt::format("{}, and {}", obstacle.what(), error.what()));
    }
  }
}

/// `system` is null for a `Problem`.
Run run_task(const Task& task, const std::shared_ptr<const typed::System>& system) {
  const SolveRequest& request = task.request;
  if (!system) return run_as_linear(task, "u", [&] { return as_system(request); });
  if (!system->linear) return run_as_system(task, system);
  const SolveRequest linear = as_linear(request, *system->linear);
  return run_as_linear(
      {linear, task.sources, task.mesh, task.tolerance, task.points}, system->unknowns[0].name,
      [&] { return read_system(std::get<Equations>(request.problem), false, false); });
}

/// The solvers call every variable x, where they name a place.
std::string with_variable(std::string message, const std::string& variable) {
  for (const std::string_view word : {" at x = ", " near x = ", " beyond x = ", " from x = "})
    for (std::size_t at = 0; (at = message.find(word, at)) != std::string::npos; ++at)
      message.replace(at + word.size() - 4, 1, variable);
  return message;
}

SolveResult drive_in_x(const SolveRequest& request, SourceCache& sources,
                       std::shared_ptr<const typed::SystemSolution>& steady) {
  sources.start(request);
  check_parts(request);
  if (request.modes) return solve_modes(task_of(request, sources, nullptr));
  std::shared_ptr<const typed::System> system;
  if (const auto* equations = std::get_if<Equations>(&request.problem)) {
    const Stopwatch watch;
    system = read_system(*equations, request.until.has_value(), true);
    sources.setup_seconds += watch.seconds();
    if (request.nodes && !system->linear)
      typed::check_mesh_size(*system, *request.nodes, request.degree.value_or(1));
  }
  const Task task = task_of(request, sources, steady.get());
  Run run = run_task(task, system);
  if (task.takes_source_as_it_is) accept_load_errors(run.solutions.back());
  if (run.steady) steady = run.steady;
  if (system && system->linear)
    std::ranges::copy(system->warnings, std::back_inserter(run.solutions.back().report.warnings));
  for (EquationSolution::Data& solution : run.solutions) {
    if (!system || system->variable == "x") break;
    solution.variable = system->variable;
    solution.report.message = with_variable(solution.report.message, system->variable);
    for (std::string& warning : solution.report.warnings)
      warning = with_variable(warning, system->variable);
  }
  return result_of(task, std::move(run));
}

}  // namespace

SolveResult drive(const SolveRequest& request, SourceCache& sources,
                  std::shared_ptr<const typed::SystemSolution>& steady) {
  const auto* equations = std::get_if<Equations>(&request.problem);
  if (equations == nullptr || equations->variable == "x")
    return drive_in_x(request, sources, steady);
  try {
    return drive_in_x(request, sources, steady);
  } catch (const Error& error) {
    throw Error(with_variable(error.what(), equations->variable));
  }
}

}  // namespace internal

SolveResult solve(const SolveRequest& request) {
  internal::SourceCache sources;
  std::shared_ptr<const internal::typed::SystemSolution> steady;
  return drive(request, sources, steady);
}

EquationSolution solve_equations(const Equations& problem, const EquationOptions& options) {
  return solve({.problem = problem,
                .tolerance = options.tolerance,
                .loads = {.make = options.integrator},
                .progress = options.progress})
      .values.solution;
}

std::vector<EquationSolution> solve_in_time(const Equations& problem,
                                            const std::vector<double>& times,
                                            const EquationOptions& options) {
  internal::typed::check_times(times);
  const SolveResult result = solve({.problem = problem,
                                    .tolerance = options.tolerance,
                                    .loads = {.make = options.integrator},
                                    .until = times.back(),
                                    .times = times,
                                    .progress = options.progress});
  std::vector<EquationSolution> solutions(result.history.size(), result.values.solution);
  std::ranges::transform(result.history, solutions.begin(), &SolutionValues::solution);
  return solutions;
}

}  // namespace primitiva
