#include "solver/driver/steps.h"

#include <fmt/format.h>

#include "core/intervals.h"
#include "core/stopwatch.h"
#include "solver/field/true_errors.h"

namespace primitiva::internal {
namespace {

using Data = EquationSolution::Data;

/// A function has come to its limit once it stays within this share of its range of it.
constexpr double visible_share = 5e-3;
/// A flux whose error is above this share of the largest flux anywhere gets a warning.
constexpr double poor_share = 0.05;
/// A function that varies by less than this share of itself is a constant with round-off.
constexpr double flat_share = 1e-12;

/// Widens `range` to the nodes beyond which the function, or the slope of one that grows, has come
/// to its limit.
void cover_changes(const Solution& function, Interval& range) {
  const auto nodes = function.mesh().nodes();
  std::vector<double> values(nodes.size());
  std::ranges::transform(nodes, values.begin(), [&](double x) {
    return Field::of(function).grows() ? function.derivative(x) : function(x);
  });
  const auto [least, most] = std::ranges::minmax(values);
  const double visible = visible_share * (most - least);
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    if (std::abs(values[i] - values.front()) > visible) range.lo = std::min(range.lo, nodes[i - 1]);
    if (std::abs(values[i - 1] - values.back()) > visible) range.hi = std::max(range.hi, nodes[i]);
  }
}

Interval visible_range(const Run& run) {
  const Interval domain = Field::of(run.best).domain;
  if (std::isfinite(domain.width())) return domain;
  Interval range{std::isfinite(domain.lo) ? domain.lo : infinity,
                 std::isfinite(domain.hi) ? domain.hi : -infinity};
  for (const Data& solution : run.frames.empty() ? run.solutions : run.frames)
    for (const Solution& function : solution.functions) cover_changes(function, range);
  return range.lo < range.hi ? range : run.best.mesh().domain();
}

/// The flux may be 0 at all of the points, or be only the round-off in a constant.
bool is_poor(const Run& run, const SolutionValues& values) {
  const auto outweighs_error = [&](const EquationSolution::Flux& flux) {
    return values.flux_error_estimate <= poor_share * std::abs(flux.left);
  };
  if (values.flux_error_estimate == 0 || std::ranges::any_of(values.fluxes, outweighs_error))
    return false;
  const auto [integral, min, max] = run.best.summary();
  if (max - min <= std::max(flat_share * std::abs(max), run.best_error / poor_share)) return false;
  return std::ranges::none_of(run.best.mesh().nodes(), [&](double x) {
    return outweighs_error(values.solution.fluxes({&x, 1})[0]);
  });
}

void measure_true_errors(const SolveRequest& request, const Run& run, SolveResult& result) {
  if (!request.exact) return;
  const Solution& u = result.values.solution.function(result.values.solution.names()[0]);
  result.max_error = nodal_error(u, *request.exact);
  if (u.mesh().n_cells() > request.max_measured_cells) return;
  const auto [anywhere, l2] = true_errors(u, run.best.mesh(), *request.exact);
  result.max_error_anywhere = max_or_nan(anywhere, *result.max_error);
  result.l2_error = l2;
}

}  // namespace

SolutionValues values_at(std::span<const double> points, const std::shared_ptr<Data>& data,
                         bool with_summary) {
  const Stopwatch watch;
  SolutionValues values{.solution = EquationSolution(data), .fluxes = data->fluxes(points)};
  data->report.seconds.estimate += watch.seconds();
  for (const EquationSolution::Flux& flux : values.fluxes)
    values.flux_error_estimate = max_or_nan(values.flux_error_estimate, flux.error_estimate);
  for (const Solution& function : data->functions)
    std::ranges::transform(points, values.u.emplace_back(points.size()).begin(),
                           std::cref(function));
  for (const double x : points) values.du.push_back(data->functions[0].derivative(x));
  values.summary = with_summary ? data->functions[0].summary()
                                : Solution::Summary{not_a_number, not_a_number, not_a_number};
  return values;
}

SolveResult result_of(const Task& task, Run run) {
  const SolveRequest& request = task.request;
  const Interval range = visible_range(run);
  const std::vector<double> points =
      task.points.empty() && request.n_even_points > 0
          ? even_steps(range, std::max<std::size_t>(request.n_even_points, 2))
          : task.points;
  const auto last = std::make_shared<Data>(std::move(run.solutions.back()));
  run.solutions.pop_back();
  SolveResult result{
      .values = values_at(points, last),
      .points = points,
      .range = range,
      .integrator = std::string(request.loads.make ? "own" : name_of(task.sources.method())),
      .integrator_used = std::string(run.integrator_used),
      .iterations = run.iterations,
      .setup_seconds = task.sources.setup_seconds,
      .once_seconds = task.sources.once_seconds};
  if (request.loads.make && run.integrator_used == name_of(task.sources.method()))
    result.integrator_used = result.integrator;
  if (last->report.status == Status::ok && is_poor(run, result.values))
    last->report.warnings.push_back(fmt::format(
        "{} holds, but the flux is known only to {:.2g}, which is a large part of it; try {}",
        last->names[0], result.values.flux_error_estimate,
        task.tolerance ? "a tighter --tol" : "more nodes, or --tol"));

  for (const auto& [name, value, error] : last->reports)
    if (!std::isfinite(value + error) ||
        (last->report.status == Status::ok && error > poor_share * std::abs(value) &&
         error > run.best_error))
      last->report.warnings.push_back(
          std::isfinite(value)
              ? fmt::format("the report {} is known only to {:.2g}, which is a large part of it",
                            name, error)
              : fmt::format("the report {} is not finite", name));
  if (run.stop)
    std::tie(result.stopped_at, result.stop_error_estimate) =
        std::tuple((*run.stop)[0], (*run.stop)[1]);

  for (Data& earlier : run.solutions)
    result.history.push_back(values_at(points, std::make_shared<Data>(std::move(earlier))));
  if ((run.stop && !request.times.empty()) ||
      std::ranges::any_of(request.times, [&](double t) { return is_same_point(t, last->time); }))
    result.history.push_back(result.values);
  for (Data& frame : run.frames)
    result.frames.emplace_back(std::make_shared<Data>(std::move(frame)));
  measure_true_errors(request, run, result);
  return result;
}

}  // namespace primitiva::internal
