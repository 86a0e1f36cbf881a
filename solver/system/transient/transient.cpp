// Promises a result at each time, with an estimate that is the distance between two whole runs of
// different degrees and tolerances. Runs get finer until that is small enough. If one is stuck or
// too costly, they start again from coarse ones, so that there is an answer when the work runs out.

#include "solver/system/transient/transient.h"

#include <fmt/format.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "core/stopwatch.h"
#include "integrators/simd/kernels.h"
#include "solver/system/adaptivity/hidden_features.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/steady/refiner.h"
#include "solver/system/transient/frozen.h"
#include "solver/system/transient/run.h"
#include "solver/system/transient/shocks.h"

namespace primitiva::internal::typed {
namespace {

struct Order {
  unsigned degree;
  unsigned n_stages;
};

/// Of the first run, and of all later ones. Linear waves take the second pair.
constexpr std::array orders{std::array{Order{6, 4}, Order{8, 6}},
                            std::array{Order{10, 6}, Order{12, 8}}};
/// A tolerance out of reach ends the runs after about ten seconds of this work.
constexpr double max_operations = 2e10;
/// The first run's cells and steps get this share of the tolerance,
constexpr double first_run_share = 0.3;
/// but under the first limit round-off decides, and above the second a run misses things.
constexpr Interval tolerances{1e-14, 1e-3};
/// Each later run's is smaller by a factor in this range.
constexpr Interval tightening{8, 300};
/// An error that both runs share counts as this many times the finer one's tolerance.
constexpr double shared_errors = 2;
/// Runs end after so many in a row that left this share of the distance.
constexpr int max_vain_runs = 3;
constexpr double vain_share = 0.6;
/// The first coarse run has up to so many cells where nothing diffuses, and each next one so many
/// times more.
constexpr double coarse_cells = 64;
constexpr double coarse_refinement = 4;
/// Each is expected to cost this many times the last.
constexpr double coarse_cost_ratio = 12;
/// Until there are two runs, each may use this share of the work that is left.
constexpr double early_work_share = 0.4;
/// The cut of an infinite end moves out by this factor, up to so often for a solution that nears
/// it.
constexpr double widening = 4;
constexpr int max_widenings = 16;
/// It starts beyond the reach of the waves, unless that is this many times as far.
constexpr double max_travel = 1e4;
/// A failure is the solution's own if it recurs within this share of the time.
constexpr double same_time_share = 1e-2;
/// A gap that comes within this share of its largest may have closed unseen.
constexpr double near_stop_share = 1e-2;

/// The tolerance of the solution against which one on a given mesh is measured, and of its steps.
constexpr double reference_tolerance = 1e-6;

class Transient {
public:
  Transient(const std::shared_ptr<const System>& system, const Sources& sources,
            const TransientOptions& options)
      : system_(system),
        options_(options),
        context_{*system, sources, Forcing(options.times.back()), {}, options.progress},
        core_(first_range(*system, options.points, options.times.back())),
        tolerance_(options.mesh ? reference_tolerance : options.tolerance) {
    plan_ = {.tolerance = std::clamp(first_run_share * tolerance_, tolerances.lo * tightening.lo,
                                     tolerances.hi),
             .range = core_,
             .breaks = options.breaks,
             .times = options.times};
    if (const double travel = 2 * waves_.speed * options.times.back();
        travel < max_travel * core_.width())
      plan_.range = {std::max(system->domain.lo, core_.lo - travel),
                     std::min(system->domain.hi, core_.hi + travel)};
  }

  History solve() {
    for (int n_vain = 0; n_vain < max_vain_runs;) {
      const double work_before = work_left();
      std::optional<Run> run = next_run();
      if (!run) break;
      const double before = std::exchange(share_, infinity);
      plan_.sizes = run->sizes;
      plan_.folds = run->folds;
      plan_.watched.clear();
      if (run->has_stopped) plan_.watched.push_back(run->reached);
      if (run->nearest.share < near_stop_share) plan_.watched.push_back(run->nearest.time);
      coarser_ = std::exchange(
          finer_, std::make_unique<Finished>(Finished{std::move(*run), plan_.tolerance}));
      if (coarser_ && coarser_->tolerance < finer_->tolerance) std::swap(coarser_, finer_);
      if (coarser_) compare();
      if (share_ <= tolerance_ || (coarser_ && blames_loads()) ||
          finer_->tolerance <= tolerances.lo || plan_.tolerance > finer_->tolerance)
        break;
      n_vain = share_ < vain_share * before || plan_.least_width > 0 || !coarser_ ? 0 : n_vain + 1;
      is_spent_ = coarser_ && plan_.least_width > 0 &&
                  plan_.least_width < plan_.range.width() / coarse_cells &&
                  coarse_cost_ratio * (work_before - work_left()) > work_left();
      if (is_spent_) break;
      tighten();
    }
    if (shock_) return solve_with_viscosity(*system_, *shock_, options_);
    if (!coarser_ && system_->with_viscosity && diffuses() && !has_blown_up_) try {
        return solve_with_viscosity(*system_, {.diffusivity = waves_.diffusivity}, options_);
      } catch (const Error&) {
        refuse();
      }
    if (!coarser_) refuse();
    if (options_.mesh) solve_on(*options_.mesh);
    return history();
  }

private:
  struct Finished {
    Run run;
    double tolerance;
  };

  bool diffuses() const {
    return system_->unknowns[0].order + system_->unknowns[0].spare_order > 1;
  }
  std::vector<double> frames() const {
    if (options_.n_frames == 0) return {};
    if (!finer_ || !finer_->run.has_stopped)
      return even_steps({0, options_.times.back()}, options_.n_frames);
    // The last is at the run's own stop.
    std::vector<double> times = even_steps({0, finer_->run.reached}, options_.n_frames);
    times.pop_back();
    return times;
  }

  /// That of the finer run's answer k, and the answer of the other that it is compared with.
  double time_of(std::size_t k) const { return std::min(options_.times[k], finer_->run.reached); }
  std::size_t counterpart_of(std::size_t k) const {
    const std::size_t last = coarser_->run.at_times.size() - 1;
    return k + 1 == finer_->run.at_times.size() ? last : std::min(k, last);
  }

  double work_left() const { return max_operations - context_.effort.operations; }

  /// The next that reaches the last time, if any does.
  std::optional<Run> next_run() {
    while (work_left() > 0) {
      const std::size_t level = finer_ && finer_->tolerance > plan_.tolerance ? 1 : 0;
      const Order order =
          orders.at(system_->is_linear && waves_.speed > 0 && plan_.least_width == 0 ? 1 : 0)
              .at(level);
      plan_.degree = order.degree;
      plan_.n_stages = order.n_stages;
      plan_.frames = level > 0 || plan_.least_width > 0 ? frames() : std::vector<double>();
      plan_.max_operations = (coarser_ ? 1
                              : finer_ ? 2 * early_work_share
                                       : early_work_share) *
                             work_left();
      plan_.may_widen = n_widenings_ < max_widenings;
      plan_.task = fmt::format("run {}", ++n_runs_);
      const Stopwatch watch;
      const SolveSeconds spent = context_.sources.seconds();
      Run run = run_through_time(context_, plan_);
      if (run.ending == Run::Ending::done) {
        seconds_ = phase_seconds(spent, context_.sources.seconds(), watch.seconds());
        return run;
      }
      if (run.ending == Run::Ending::nears_cut) {
        plan_.range = widened(system_->domain, plan_.range, widening);
        ++n_widenings_;
      } else {
        is_spent_ = coarser_ && run.ending == Run::Ending::out_of_work;
        if (coarser_ || !recovers_from(std::move(run))) return std::nullopt;
      }
    }
    is_spent_ = true;
    return std::nullopt;
  }

  /// Plans another run after one that has failed, unless none would do better.
  bool recovers_from(Run run) {
    const bool recurs =
        failure_ && std::abs(run.reached - failure_->reached) <= same_time_share * run.reached;
    const bool blows_up = run.ending == Run::Ending::blown_up;
    const bool was_coarse = plan_.least_width > 0;
    if (!blows_up && system_->with_viscosity && !diffuses()) {
      shock_ = {run.reached, run.speed};
      return false;
    }
    // A coarse run that blows up may only be unstable.
    if (blows_up && was_coarse) run.ending = Run::Ending::stuck;
    if (!failure_ || run.reached > failure_->reached || (blows_up && !was_coarse))
      failure_ = std::move(run);
    if (blows_up && !was_coarse) {
      has_blown_up_ = true;
      // The last time may lie just before the blow-up.
      finer_.reset();
      plan_.sizes.clear();
      plan_.trusts_damping = false;
      plan_.tolerance = std::max(plan_.tolerance / tightening.hi, tolerances.lo);
      return !recurs && ++n_failures_ < 3;
    }
    plan_.tolerance = was_coarse ? tolerances.hi : tolerances.hi / tightening.lo;
    if (finer_ && plan_.tolerance < 2 * finer_->tolerance)
      plan_.tolerance = tightening.lo * finer_->tolerance;
    plan_.least_width =
        was_coarse ? std::max(plan_.least_width * 2, plan_.range.width() / coarse_cells * 2)
                   : plan_.range.width() / coarse_cells;
    plan_.trusts_damping = !was_coarse;
    return ++n_failures_ < 3;
  }

  void tighten() {
    const double needed = coarser_ && plan_.least_width == 0
                              ? 3 * share_ / tolerance_ * plan_.tolerance / coarser_->tolerance
                              : 0;
    plan_.tolerance =
        std::max(plan_.tolerance / std::clamp(needed, tightening.lo, tightening.hi), tolerances.lo);
    if (plan_.least_width > 0)
      plan_.tolerance =
          std::max(plan_.tolerance, std::min(finer_->tolerance / 2, first_run_share * tolerance_));
    if (coarser_ && plan_.least_width == 0 && share_ > 100 * coarser_->tolerance)
      plan_.trusts_damping = false;
    plan_.least_width /= coarse_refinement;
    plan_.range = widened(system_->domain, plan_.range, widening);
  }

  [[noreturn]] void refuse() const {
    const Run& run = failure_ ? *failure_ : finer_->run;
    const auto sizes = std::span(run.sizes).first(system_->n_named);
    const auto largest = std::ranges::max_element(sizes);
    const std::string& name =
        system_->unknowns[static_cast<std::size_t>(largest - sizes.begin())].name;
    if (run.ending == Run::Ending::blown_up)
      throw Error(
          fmt::format("the solution blows up at about t = {:.4g}, where |{}| has reached {:.2g}",
                      run.reached, name, *largest));
    if (run.ending != Run::Ending::stuck)
      throw Error(
          fmt::format("the limit on the work is reached at t = {:.6g}, even at the loosest "
                      "tolerance; try a shorter time",
                      run.reached));
    if (run.reached == 0)
      throw Error(
          "no start was found at t = 0: the equations are not finite for the initial values, or "
          "the conditions and the equations without _t have no solution near them. A guess for "
          "the other unknowns may help");
    throw Error(fmt::format(
        "no solution was found beyond t = {:.4g}, where |{}| has reached {:.2g}: it blows up, "
        "forms a shock or leaves the range in which the equations are defined",
        run.reached, name, *largest));
  }

  /// For the unknowns that grow towards an infinite end at each of the times.
  void allow_for_growth(const std::vector<Profile>& profiles) {
    const CollocationScheme scheme(*system_, profiles[0].layout.degree);
    std::vector<double> sizes(scales_.sizes.size());
    scales_.grows.assign(sizes.size(), true);
    for (const Profile& profile : profiles) {
      const ErrorScales own =
          ErrorScales::of(profile, scheme, std::vector<double>(sizes.size()), core_);
      for (std::size_t j = 0; j < sizes.size(); ++j) {
        scales_.grows[j] = scales_.grows[j] && own.grows[j];
        sizes[j] = std::max(sizes[j], own.sizes[j]);
      }
    }
    for (std::size_t j = 0; j < sizes.size(); ++j)
      if (scales_.grows[j]) scales_.sizes[j] = sizes[j];
  }

  /// Finds the errors at each time, and the worst as a share of its unknown.
  void compare() {
    const Run& run = finer_->run;
    scales_ = {run.sizes, run.noise, std::vector<bool>(run.sizes.size()), system_.get()};
    if (std::isinf(system_->domain.width())) allow_for_growth(run.at_times);
    errors_.clear();
    share_ = 0;
    for (std::size_t k = 0; k < run.at_times.size(); ++k) {
      const Profile& other = coarser_->run.at_times[counterpart_of(k)];
      std::vector<double>& errors = errors_.emplace_back(distance(other, run.at_times[k], scales_));
      const std::vector<double> back =
          std::isinf(system_->domain.width()) ? errors : distance(run.at_times[k], other, scales_);
      for (std::size_t j = 0; j < system_->n_named; ++j)
        errors[j] = max_or_nan(errors[j], back[j]) + load_error(j) + run.unresolved[j] +
                    shared_errors * finer_->tolerance * scales_.sizes[j];
      if (const ErrorScales::Worst worst = scales_.worst_of(*system_, errors); worst.share > share_)
        std::tie(share_, worst_unknown_, worst_time_) = std::tuple(worst.share, worst.unknown, k);
    }
    if (system_->stop) compare_stops();
  }

  void compare_stops() {
    const Run& run = finer_->run;
    const Run& other = coarser_->run;
    stop_error_ =
        2 * std::abs(run.reached - other.reached) + shared_errors * finer_->tolerance * run.reached;
    double share = stop_error_ / run.reached;
    stop_doubt_ = fmt::format("the time of the stop may be off by {:.2g} of itself", share);
    const Approach& nearest = (run.nearest.share < other.nearest.share ? run : other).nearest;
    if (nearest.share < near_stop_share && !options_.mesh &&
        nearest.share < 3 * std::abs(run.nearest.share - other.nearest.share) +
                            shared_errors * finer_->tolerance) {
      // Each further run may settle it.
      share = std::max(share,
                       tolerance_ * (1 + finer_->tolerance / std::max(nearest.share, epsilon)) * 3);
      stop_doubt_ = fmt::format(
          "near t = {:.6g}, the condition of --stop comes so close that it may hold", nearest.time);
    }
    if (share > share_)
      share_ = share;
    else
      stop_doubt_.clear();
  }

  double load_error(std::size_t j) const {
    return finer_->run.load_errors[j] + context_.forcing.error_share() * scales_.sizes[j];
  }

  bool blames_loads() const {
    return stop_doubt_.empty() &&
           load_error(worst_unknown_) > 0.7 * errors_[worst_time_][worst_unknown_];
  }

  /// The solution to the tolerance becomes the one that it is compared with.
  void solve_on(const Mesh& mesh) {
    plan_ = {.tolerance = first_run_share * reference_tolerance,
             .degree = options_.mesh_degree,
             .n_stages = orders[0][0].n_stages,
             .range = core_,
             .breaks = {mesh.nodes().begin(), mesh.nodes().end()},
             .is_mesh_given = true,
             .sizes = plan_.sizes,
             .folds = plan_.folds,
             .times = options_.times,
             .frames = frames(),
             .watched = plan_.watched,
             .max_operations = 3 * max_operations,
             .task = "the given mesh"};
    const Stopwatch watch;
    const SolveSeconds spent = context_.sources.seconds();
    Run run = run_through_time(context_, plan_);
    seconds_ = phase_seconds(spent, context_.sources.seconds(), watch.seconds());
    if (run.ending != Run::Ending::done)
      throw Error(
          fmt::format("the problem has a solution, but on this mesh {} at t = {:.6g}; give a "
                      "tolerance in its place",
                      run.ending == Run::Ending::out_of_work ? "the work runs out" : "it is lost",
                      run.reached));
    for (std::size_t j = 0; j < system_->n_named; ++j)
      run.unresolved[j] +=
          std::ranges::max(errors_, {}, [j](const auto& own) { return own[j]; })[j];
    run.sizes = finer_->run.sizes;
    coarser_ = std::exchange(finer_,
                             std::make_unique<Finished>(Finished{std::move(run), plan_.tolerance}));
    compare();
    tolerance_ = usable_share;
  }

  SolveReport report() const {
    SolveReport report{.seconds = seconds_, .warnings = system_->warnings};
    report.seconds.estimate = watch_.seconds() - seconds_.load - seconds_.matrix - seconds_.solve;
    if (share_ <= tolerance_) return report;

    report.status = Status::inaccurate;
    report.reason = options_.mesh    ? StopReason::coarse_mesh
                    : blames_loads() ? StopReason::load_errors
                    : is_spent_      ? StopReason::budget
                                     : StopReason::rough_solution;
    report.message = fmt::format(
        "{}, where {:.2g} was asked for: {}",
        !stop_doubt_.empty()
            ? stop_doubt_
            : fmt::format("the error of {} at t = {:.6g} may be {:.2g} of its size",
                          system_->unknowns[worst_unknown_].name, time_of(worst_time_), share_),
        tolerance_,
        options_.mesh    ? "the mesh is too coarse; give more nodes, or --tol"
        : blames_loads() ? "the loads are not accurate enough"
        : is_spent_
            ? "the limit on the work is reached"
            : "finer runs do not agree better, as the solution is too rough or too sensitive");
    return report;
  }

  History history() {
    History history;
    Run& run = finer_->run;
    const SolveReport common = report();
    if (run.has_stopped) history.stop = {run.reached, stop_error_};
    for (std::size_t k = 0; k < run.at_times.size(); ++k) {
      const std::size_t other = counterpart_of(k);
      SystemSolution& answer = history.answers.emplace_back(SystemSolution{
          system_, std::move(run.at_times[k]), coarser_->run.at_times[other], scales_, errors_[k],
          common, run.n_steps, time_of(k), std::min(options_.times[other], coarser_->run.reached)});
      answer.report.error_estimate = answer.errors[0];
      answer.widen_flux_errors();
      if (const auto x = find_hidden_features(*system_, answer.profile, answer.t,
                                              10 * std::max(share_, tolerance_))
                             .negative_root;
          x && answer.t > 0)
        throw Error(
            fmt::format("at t = {:.6g}, the equations take a root of a negative number near x = "
                        "{:.6g}; if that is to count as 0, write max(..., 0)",
                        answer.t, *x));
    }
    const Run& framed = run.at_frames.empty() ? coarser_->run : run;
    for (std::size_t k = 0; const Profile& profile : framed.at_frames)
      history.frames.emplace_back(SystemSolution{system_, profile, profile, scales_}).t =
          framed.frame_times[k++];
    return history;
  }

  Stopwatch watch_;
  std::shared_ptr<const System> system_;
  const TransientOptions& options_;
  TimeContext context_;
  Interval core_;
  double tolerance_;

  Plan plan_;
  std::unique_ptr<Finished> coarser_;
  std::unique_ptr<Finished> finer_;
  std::optional<Run> failure_;  ///< That which came furthest.
  std::optional<Shock> shock_;
  int n_runs_ = 0;
  int n_failures_ = 0;
  int n_widenings_ = 0;
  bool is_spent_ = false;
  bool has_blown_up_ = false;
  ShortWaves waves_ = ShortWaves::of(*system_, core_, options_.times.back());
  SolveSeconds seconds_;  ///< Of the last run.
  ErrorScales scales_;
  std::vector<std::vector<double>> errors_;  ///< By time.
  double share_ = infinity;
  std::size_t worst_unknown_ = 0;
  std::size_t worst_time_ = 0;
  double stop_error_ = 0;
  std::string stop_doubt_;  ///< Not empty if the stop is less certain than the unknowns.
};

}  // namespace

void check_times(const std::vector<double>& times) {
  if (times.size() > max_times + 1) throw Error(fmt::format("the limit is {} times", max_times));
  if (times.empty() || !(times.front() >= 0) || !simd::ascends(times) || !(times.back() > 0) ||
      std::isinf(times.back()))
    throw Error("the times must ascend from 0 or later, and the last must be finite and after 0");
  check_domain({0, times.back()});
}

History solve_transient(const std::shared_ptr<const System>& system, const Sources& sources,
                        const TransientOptions& options) {
  check_times(options.times);
  if (options.mesh &&
      std::ranges::any_of(system->jumps, [](const Jump& jump) { return jump.path.has_value(); }))
    throw Error(
        "a point load that moves takes the mesh along; give a tolerance in place of a mesh");
  if (system->flows_both_ways)
    return solve_with_viscosity(
        *system, {0, ShortWaves::of(*system, system->domain, options.times.back()).speed}, options);
  return Transient(system, sources, options).solve();
}

}  // namespace primitiva::internal::typed
