#include "bench/sweep.h"

#include <fmt/core.h>
#include <primitiva/quadrature_integrators.h>

#include <map>

#include "integrators/numerics.h"
#include "solver/memory.h"

namespace primitiva::bench {
namespace {

using internal::Stopwatch;

/// A set-up slower than this, as the paper's recipe is, is timed once and then reused.
constexpr double slow_setup = 0.3;
/// A method is left out at sizes where its loads alone would take longer than this.
constexpr double max_run_seconds = 3;
/// t and ε are timed apart from the sweep, on a mesh that makes fixed costs vanish.
constexpr std::size_t rate_nodes = 100'000;

std::vector<std::size_t> sizes(const SweepOptions& options) {
  std::vector<std::size_t> counts{options.first};
  for (std::size_t decade = 1; decade < options.last; decade *= 10)
    for (const std::size_t count : {decade, 3 * decade})
      if (2 * count >= 3 * counts.back() && 3 * count <= 2 * options.last) counts.push_back(count);
  if (options.last > options.first) counts.push_back(options.last);
  return counts;
}

/// One method, set up anew for each timed run.
class Contender {
public:
  Contender(const Source& source, Method method) : source_(source), method_(method) {}

  /// Returns the seconds that it took.
  double set_up() {
    if (setup_seconds_ > slow_setup) return setup_seconds_;
    integrator_.reset();
    cool_caches();
    const Stopwatch watch;
    integrator_ = source_.set_up(method_);
    return setup_seconds_ = watch.seconds();
  }
  const LoadIntegrator& integrator() const { return *integrator_; }

  /// Set-up, then loads.
  std::vector<Timing> time_loads(const Mesh& mesh, unsigned degree, Repeats repeats = {}) {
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
    const std::vector<Timing> timings = time_phases(work, repeats);
    seconds_per_cell_ = timings[1].median / static_cast<double>(mesh.n_cells());
    return timings;
  }
  double seconds_per_cell() const { return seconds_per_cell_; }

private:
  const Source& source_;
  Method method_;
  std::unique_ptr<LoadIntegrator> integrator_;
  double setup_seconds_ = 0;
  double seconds_per_cell_ = 0;
};

class Sweeper {
public:
  Sweeper(const Problem& problem, const Source& source, const SweepOptions& options)
      : problem_(problem), options_(options), once_seconds_(0) {
    for (const Method method : options.methods) contenders_.try_emplace(method, source, method);
    // This also refuses a problem without a unique solution, which the timed solves would not.
    const Solution reference =
        solve_adaptively(problem, *source.set_up(Method::chebyshev), {.tolerance = 1e-12});
    exact_ = options.exact.value_or(Integrand([reference](double x) { return reference(x); }));
  }

  Sweep run() {
    internal::check_memory(static_cast<double>(options_.last) * (2 * options_.degree + 5));
    const std::vector<std::size_t> counts = sizes(options_);
    const auto all =
        static_cast<double>(std::reduce(counts.begin(), counts.end()) * contenders_.size());
    double done = 0;
    for (const std::size_t count : counts) {
      const Mesh mesh = Mesh::uniform(problem_.domain, count);
      // The first to use this much memory would pay for the system's finding it.
      solve(problem_, mesh, GaussIntegrator(0), {options_.degree, false});
      for (auto& [method, contender] : contenders_) {
        if (options_.progress)
          options_.progress(fmt::format("{} on {} nodes", name_of(method), count), done / all);
        done += static_cast<double>(count);
        if (contender.seconds_per_cell() * static_cast<double>(count) <= max_run_seconds)
          sweep_.runs.push_back(measure(method, contender, mesh));
      }
    }
    predict();
    return std::move(sweep_);
  }

private:
  Run measure(Method method, Contender& contender, const Mesh& mesh) const {
    const std::vector<Timing> loads =
        contender.time_loads(mesh, options_.degree, {.seconds = 0.06});
    Run run{mesh.n_cells() + 1, method, loads[0], loads[1], {}, internal::not_a_number};
    const auto work = [&] {
      const double setup = contender.set_up();
      const Stopwatch watch;
      const Solution solution =
          solve(problem_, mesh, contender.integrator(), {options_.degree, false});
      const double seconds = setup + watch.seconds();
      if (std::isnan(run.max_error)) run.max_error = nodal_error(solution, exact_);
      return std::vector{seconds};
    };
    run.total = time_phases(work).front();
    return run;
  }

  void predict() {
    std::map<Method, double> setups;
    for (auto& [method, contender] : contenders_) {
      const double affordable = 0.1 / contender.seconds_per_cell();
      const auto count = static_cast<std::size_t>(std::clamp<double>(affordable, 100, rate_nodes));
      const Mesh mesh = Mesh::uniform(problem_.domain, count);
      contender.time_loads(mesh, options_.degree, {.least = 9});
      const Repeats many{.least = 21};
      setups[method] =
          time_phases([&, one = &contender] { return std::vector{one->set_up()}; }, many)
              .front()
              .median;
    }
    for (const Method ours : {Method::dnni, Method::dnni_direct})
      for (const Method theirs : {Method::gauss33, Method::gauss})
        if (contenders_.contains(ours) && contenders_.contains(theirs))
          (ours == Method::dnni ? sweep_.break_even : sweep_.break_even_direct)
              .push_back({.against = theirs,
                          .training = setups[ours] / BreakEven::m,
                          .quadrature = contenders_.at(theirs).seconds_per_cell() / 2,
                          .epsilon = contenders_.at(ours).seconds_per_cell() / (2 * BreakEven::m),
                          .once_seconds = once_seconds_,
                          .measured = measured(ours, theirs, false),
                          .measured_whole = measured(ours, theirs, true)});
  }

  std::optional<double> measured(Method ours, Method theirs, bool whole) const {
    const auto seconds = [whole](const Run& run) {
      return whole ? run.total.median : run.setup.median + run.load.median;
    };
    std::array<std::vector<double>, 3> curves;
    for (const Run& a : sweep_.runs)
      for (const Run& b : sweep_.runs)
        if (a.method == ours && b.method == theirs && a.nodes == b.nodes) {
          curves[0].push_back(static_cast<double>(a.nodes));
          curves[1].push_back(seconds(a));
          curves[2].push_back(seconds(b));
        }
    return crossing(curves[0], curves[1], curves[2]);
  }

  const Problem& problem_;
  const SweepOptions& options_;
  double once_seconds_;
  std::map<Method, Contender> contenders_;
  Integrand exact_;
  Sweep sweep_;
};

}  // namespace

std::optional<double> BreakEven::predicted(double extra) const {
  if (quadrature <= m * epsilon) return std::nullopt;
  return 1 + (m * training + extra) / (2 * (quadrature - m * epsilon));
}

std::optional<double> crossing(std::span<const double> x, std::span<const double> ours,
                               std::span<const double> theirs) {
  std::size_t ahead_from = x.size();
  while (ahead_from > 0 && ours[ahead_from - 1] < theirs[ahead_from - 1]) --ahead_from;
  if (ahead_from == 0 || ahead_from == x.size()) return std::nullopt;
  const double behind = ours[ahead_from - 1] - theirs[ahead_from - 1];
  const double ahead = theirs[ahead_from] - ours[ahead_from];
  return std::lerp(x[ahead_from - 1], x[ahead_from], behind / (behind + ahead));
}

double nodal_error(const Solution& solution, const Integrand& exact) {
  const auto nodes = solution.mesh().nodes();
  const std::vector<double> values = solution.nodal_values();
  std::array<double, 1024> truth{};
  double largest = 0;
  for (std::size_t first = 0; first < nodes.size(); first += truth.size()) {
    const std::size_t count = std::min(truth.size(), nodes.size() - first);
    exact(nodes.subspan(first, count), {truth.data(), count});
    // A closed form is often 0/0 at an end, which says nothing about u.
    for (std::size_t i = 0; i < count; ++i)
      if (!std::isnan(truth[i]) || (first + i > 0 && first + i + 1 < nodes.size()))
        largest = internal::max_or_nan(largest, std::abs(values[first + i] - truth[i]));
  }
  return largest;
}

Sweep run_sweep(const Problem& problem, const Source& source, const SweepOptions& options) {
  return Sweeper(problem, source, options).run();
}

}  // namespace primitiva::bench
