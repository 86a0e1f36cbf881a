#include <fmt/format.h>
#include <primitiva/benchmark.h>
#include <primitiva/chebyshev_integrator.h>
#include <primitiva/quadrature_integrators.h>

#include <numeric>
#include "bench/break_even/timing.h"
#include "core/doubles.h"
#include "core/intervals.h"
#include "core/memory.h"
#include "core/module_loader.h"
#include "core/stopwatch.h"
#include "integrators/simd/kernels.h"
#include "solver/field/true_errors.h"
#include "solver/linear/equation/equation.h"
#include "solver/linear/fem/element.h"

namespace primitiva {
namespace {

using bench::Repeats;
using internal::Stopwatch;

/// A set-up slower than this is timed a few times in all, and not anew for each run.
constexpr double slow_setup = 0.02;
/// One slower than this, as the paper's recipe is, is timed once.
constexpr double very_slow_setup = 0.3;
/// A contender is left out at sizes where its loads alone would take longer than this.
constexpr double max_run_seconds = 3;
/// The cost of a cell is timed on a mesh that makes fixed costs vanish, or on a smaller one if its
/// loads would take longer than this.
constexpr double rate_nodes = 100'000;
constexpr double min_rate_nodes = 100;
constexpr double rate_seconds = 0.1;
/// Of the solution that stands in for the exact one.
constexpr double reference_tolerance = 1e-12;

/// Times one contender on one problem. Both must outlive it.
class Timer {
public:
  /// Sets the contender up for the first time.
  Timer(const Contender& contender, const Problem& problem, unsigned degree)
      : contender_(&contender), problem_(&problem), degree_(degree), result_{contender.name} {
    const double before = internal::module_seconds();
    first_seconds_ = time_set_up();
    const double training = first_seconds_ - (internal::module_seconds() - before);
    if (training > very_slow_setup) slow_ = {training, 0};
  }

  /// After each contender's first set-up, which would find the caches cooled by this.
  void warm_up() {
    if (!slow_ && set_up() > slow_setup) slow_ = bench::summarise({set_up(), set_up(), set_up()});
  }

  void measure(const Mesh& mesh, const Integrand& exact) {
    if (result_.cell_seconds * static_cast<double>(mesh.n_cells()) > max_run_seconds &&
        !result_.runs.empty())
      return;
    const std::vector<Timing> loads = time_loads(mesh, {.seconds = 0.06});
    BenchmarkRun run{
        .nodes = mesh.n_cells() + 1, .setup = slow_.value_or(loads[0]), .load = loads[1]};
    std::optional<double> error;
    const auto work = [&] {
      const double setup = set_up();
      const Stopwatch watch;
      const Solution solution = solve(*problem_, mesh, *integrator_, {degree_, false});
      const double seconds = setup + watch.seconds();
      if (!error) error = internal::nodal_error(solution, exact);
      return std::vector{seconds};
    };
    run.total = bench::time_phases(work).front();
    run.max_error = error.value_or(internal::not_a_number);
    result_.runs.push_back(run);
  }

  /// Times the terms of the prediction.
  BenchmarkResult finish() {
    const double affordable =
        std::clamp(rate_seconds / result_.cell_seconds, min_rate_nodes, rate_nodes);
    // Far from 0, doubles may have no room for so many nodes.
    const double room = problem_->domain.width() / (8 * internal::ulp(problem_->domain));
    const auto count = static_cast<std::size_t>(std::max(std::min(affordable, room), 2.0));
    time_loads(Mesh::uniform(problem_->domain, count), {.least = 9});
    const auto work = [&] { return std::vector{set_up()}; };
    result_.setup_seconds = (slow_ ? *slow_ : bench::time_phases(work, {.least = 21})[0]).median;
    result_.once_seconds = std::max(first_seconds_ - result_.setup_seconds, 0.0);
    return result_;
  }

private:
  double time_set_up() {
    const Stopwatch watch;
    integrator_ = contender_->set_up();
    const double seconds = watch.seconds();
    if (!integrator_)
      throw Error(fmt::format("the set-up of '{}' gave no integrator", contender_->name));
    return seconds;
  }

  /// Returns the seconds that it takes.
  double set_up() {
    if (slow_) return slow_->median;
    integrator_.reset();
    bench::cool_caches();
    return time_set_up();
  }

  /// Set-up, then the loads that a solve asks for.
  std::vector<Timing> time_loads(const Mesh& mesh, Repeats repeats) {
    const unsigned degree = internal::load_degree(*problem_, degree_);
    std::vector<double> storage(mesh.n_cells() * (degree + 1));
    const auto work = [&] {
      const double setup = set_up();
      // The arrays are as warm as they would be just after the mesh was made.
      std::ranges::copy(mesh.nodes().subspan(1), storage.begin());
      std::ranges::fill(storage, storage.front());
      const Stopwatch watch;
      integrator_->integrate(mesh.nodes(), Moments(storage, degree), {});
      const double load = watch.seconds();
      return std::vector{setup, load};
    };
    const std::vector<Timing> timings = bench::time_phases(work, repeats);
    if (!simd::all_finite(storage))
      throw Error(fmt::format("'{}' gave a moment that is not finite on {} nodes", contender_->name,
                              mesh.n_cells() + 1));
    result_.cell_seconds = timings[1].median / static_cast<double>(mesh.n_cells());
    return timings;
  }

  const Contender* contender_;
  const Problem* problem_;
  unsigned degree_;
  BenchmarkResult result_;
  std::unique_ptr<LoadIntegrator> integrator_;
  double first_seconds_ = 0;
  std::optional<Timing> slow_;
};

void check(const Problem& problem, const std::vector<Contender>& contenders,
           const BenchmarkOptions& options) {
  if (contenders.empty()) throw Error("a benchmark needs at least one contender");
  for (const Contender& contender : contenders)
    if (!contender.set_up) throw Error(fmt::format("'{}' has no set-up", contender.name));
  if (options.last_nodes < options.first_nodes) throw Error("the range of node counts is reversed");
  Mesh::uniform(problem.domain, std::min<std::size_t>(options.first_nodes, 2));
  internal::check_degree(options.degree);
  internal::check_memory(static_cast<double>(options.last_nodes) * (2 * options.degree + 5));
}

/// This also refuses a problem without a unique solution, which the timed solves would not.
Integrand find_truth(const Problem& problem, const BenchmarkOptions& options) {
  const Solution reference =
      solve_adaptively(problem, ChebyshevIntegrator(problem.source, problem.domain),
                       {.tolerance = reference_tolerance});
  return options.exact.value_or(Integrand([reference](double x) { return reference(x); }));
}

}  // namespace

std::vector<BenchmarkResult> run_benchmark(const Problem& problem,
                                           const std::vector<Contender>& contenders,
                                           const BenchmarkOptions& options) {
  check(problem, contenders, options);
  // Nothing comes before the first set-ups that would do a part of their work for them.
  std::vector<Timer> timers;
  timers.reserve(contenders.size());
  for (const Contender& contender : contenders)
    timers.emplace_back(contender, problem, options.degree);
  const Integrand exact = find_truth(problem, options);
  for (Timer& timer : timers) timer.warm_up();

  const std::vector<std::size_t> counts =
      bench::node_counts(options.first_nodes, options.last_nodes);
  const auto all = static_cast<double>(std::reduce(counts.begin(), counts.end()) * timers.size());
  double done = 0;
  for (const std::size_t count : counts) {
    const Mesh mesh = Mesh::uniform(problem.domain, count);
    // The first to use this much memory would pay for the system's finding it.
    solve(problem, mesh, GaussIntegrator(0), {options.degree, false});
    for (std::size_t i = 0; i < timers.size(); ++i) {
      if (options.progress)
        options.progress(fmt::format("{} on {} nodes", contenders[i].name, count), done / all);
      done += static_cast<double>(count);
      timers[i].measure(mesh, exact);
    }
  }
  std::vector<BenchmarkResult> results(timers.size());
  std::ranges::transform(timers, results.begin(), &Timer::finish);
  return results;
}

}  // namespace primitiva
