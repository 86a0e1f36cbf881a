#include "solver/system/transient/transient.h"

#include <fmt/format.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "core/module_loader.h"
#include "core/stopwatch.h"
#include "integrators/simd/kernels.h"
#include "solver/system/adaptivity/hidden_features.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/transient/planner.h"

namespace primitiva::internal::typed {
namespace {

constexpr unsigned degree = 6;
constexpr unsigned checking_degree = 8;
constexpr int max_runs = 40;
/// The checks end after so many in a row that left this share of the error.
constexpr int max_vain_checks = 2;
constexpr double vain_share = 0.6;
/// Both runs start with much the same steps, whose errors their distance does not show. Those count
/// as this many times the tolerance of the finer run's steps.
constexpr double unseen_steps = 2;
/// Two runs may agree by chance. So where a check has failed though no cell had the second excess,
/// the next counts on the steps' errors falling only by this power of their tolerance.
constexpr double step_power = 0.8;
constexpr double blameless_excess = 0.01;
/// IDA lengthens a step only by doubling it, so a tighter run may take the same steps, and make the
/// same errors. Where those add up, it is repeated with this share of its tolerance, unless it took
/// the second many times the steps. They do so after `few_steps` that nothing damps, or
/// `many_steps`.
constexpr double retry_share = 0.05;
constexpr double least_step_ratio = 1.2;
constexpr unsigned few_steps = 100;
constexpr unsigned many_steps = 2000;

class Transient {
public:
  Transient(const std::shared_ptr<const System>& system, const Sources& sources,
            const TransientOptions& options)
      : system_(system),
        options_(options),
        context_{*system,
                 sources,
                 CollocationScheme(*system, degree),
                 {},
                 options.progress,
                 first_range(*system, options.points, options.times.back()),
                 {},
                 {}},
        finer_(*system, checking_degree),
        planner_(context_, options) {
    if (options.n_frames > 0) frames_ = even_steps({0, options.times.back()}, options.n_frames);
  }

  History solve() {
    std::optional<History> best;
    double best_share = infinity;
    for (int n = 1, n_vain = 0; n <= max_runs && n_vain < max_vain_checks; ++n) {
      const Plan& first_plan = planner_.next_plan();
      const double first_tolerance = first_plan.step_tolerance;
      Run run = run_through_time(context_, context_.scheme, planner_.schedule(), first_plan);
      if (run.ending != Run::Ending::done) {
        if (best && run.ending != Run::Ending::out_of_bounds) break;
        recover_from(run);
        continue;
      }
      if (!planner_.accepts(run, n + 2 >= max_runs)) continue;

      const double solved = watch_.seconds();
      const SolveSeconds spent = context_.sources.seconds();
      Plan plan = planner_.checking_plan(run);
      plan.frames = frames_;
      Run finer = run_through_time(context_, finer_, planner_.schedule(), plan);
      if (finer.ending == Run::Ending::done && (!plan.trusts_fading || run.n_steps > many_steps) &&
          finer.n_steps < least_step_ratio * run.n_steps && run.n_steps > few_steps) {
        plan.step_tolerance *= retry_share;
        if (Run again = run_through_time(context_, finer_, planner_.schedule(), plan);
            again.ending == Run::Ending::done)
          finer = std::move(again);
      }
      estimate_seconds_ += watch_.seconds() - solved;
      // The check's loads and Jacobians belong to the estimate.
      context_.sources.seconds() = spent;
      if (finer.ending != Run::Ending::done) {
        if (best && finer.ending != Run::Ending::out_of_bounds) break;
        finer.cell_errors.assign(run.cell_errors.size(), {.excess = infinity});
        recover_from(finer);
        continue;
      }
      const double expected = step_factor_ * std::pow(plan.step_tolerance, step_power);
      const double share = compare(
          run, finer, std::max(unseen_steps * plan.step_tolerance, expected), best.emplace());
      const bool blames_steps =
          std::isfinite(system_->domain.width()) && !worst_.blames_loads &&
          std::ranges::max(run.wary_errors, {}, &CellError::excess).excess < blameless_excess;
      step_factor_ = blames_steps ? (share - expected) / std::pow(first_tolerance, step_power) : 0;
      n_vain = share < vain_share * best_share ? 0 : n_vain + 1;
      best_share = share;
      if (share <= options_.tolerance ||
          !planner_.tighten(std::move(run.cell_errors), share / options_.tolerance))
        break;
    }
    if (!best)
      throw Error(
          fmt::format("no solution was found: {} runs, the last on {} cells, did not settle on one",
                      max_runs, planner_.n_cells()));
    return finish(std::move(*best), best_share);
  }

private:
  void recover_from(const Run& run) {
    if (run.ending == Run::Ending::out_of_work)
      throw Error(
          fmt::format("the limit on the work is reached at t = {:.6g}, on {} cells; try a looser "
                      "tolerance or a shorter time, or more diffusion if a sharp front moves",
                      run.reached, planner_.n_cells()));
    planner_.recover_from(run);
  }

  /// Moves the runs' profiles into `history`. Returns the worst error, as a share of its unknown.
  double compare(Run& first, Run& second, double unseen_share, History& history) {
    const std::size_t n = second.sizes.size();
    ErrorScales error_scales{second.sizes, std::vector<double>(n), std::vector<bool>(n)};
    for (const Profile& profile : second.at_times)
      std::ranges::transform(error_scales.sizes, sizes_of(finer_, profile.nodes, profile.values),
                             error_scales.sizes.begin(), max_or_nan);
    if (std::isinf(system_->domain.width())) allow_for_growth(second.at_times, error_scales);
    double worst_share = 0;
    for (std::size_t k = 0; k < options_.times.size(); ++k) {
      std::vector<double> errors = distance(first.at_times[k], second.at_times[k], error_scales);
      for (std::size_t j = 0; j < system_->n_functions; ++j) {
        errors[j] += second.load_errors[j] + unseen_share * error_scales.sizes[j];
        const double share =
            errors[j] == 0 ? 0 : errors[j] / planner_.scale_of(j, error_scales.sizes[j]);
        if (share <= worst_share) continue;
        worst_share = std::isnan(share) ? infinity : share;
        worst_ = {j, options_.times[k], second.load_errors[j] > 0.5 * errors[j]};
      }
      SystemSolution answer{system_, std::move(second.at_times[k]), std::move(first.at_times[k]),
                            error_scales, std::move(errors)};
      answer.widen_flux_errors();
      answer.iterations = second.n_steps;
      answer.t = options_.times[k];
      history.answers.push_back(std::move(answer));
    }
    for (std::size_t k = 0; const Profile& profile : second.at_frames) {
      SystemSolution frame{system_, profile, profile, error_scales};
      frame.t = frames_[k++];
      history.frames.push_back(std::move(frame));
    }
    return worst_share;
  }

  /// For the unknowns that grow towards an infinite end at each of the times.
  void allow_for_growth(const std::vector<Profile>& profiles, ErrorScales& error_scales) const {
    std::vector<double> sizes(error_scales.sizes.size());
    error_scales.grows.assign(sizes.size(), true);
    for (const Profile& profile : profiles) {
      const ErrorScales own =
          ErrorScales::of(profile, finer_, std::vector<double>(sizes.size()), context_.core);
      for (std::size_t j = 0; j < sizes.size(); ++j) {
        error_scales.grows[j] = error_scales.grows[j] && own.grows[j];
        sizes[j] = std::max(sizes[j], own.sizes[j]);
      }
    }
    for (std::size_t j = 0; j < sizes.size(); ++j)
      if (error_scales.grows[j]) error_scales.sizes[j] = sizes[j];
  }

  History finish(History history, double share) const {
    history.once_seconds = module_seconds() - loaded_;
    SolveReport report{
        .seconds = phase_seconds({}, context_.sources.seconds(),
                                 watch_.seconds() - estimate_seconds_ - history.once_seconds)};
    report.seconds.estimate = estimate_seconds_;
    report.warnings = system_->warnings;
    if (!(share <= options_.tolerance)) {
      const bool is_spent = context_.effort.operations > max_time_operations;
      report.status = Status::inaccurate;
      report.reason = worst_.blames_loads ? StopReason::load_errors
                      : is_spent          ? StopReason::budget
                                          : StopReason::rough_solution;
      report.message = fmt::format(
          "the error of {} at t = {:.6g} may be {:.2g} of its size, where {:.2g} was asked for: {}",
          system_->unknowns[worst_.unknown].name, worst_.t, share, options_.tolerance,
          worst_.blames_loads ? "the loads are not accurate enough"
          : is_spent
              ? "the limit on the work is reached"
              : "finer runs do not agree better, as the solution is too rough or too sensitive");
    }
    for (SystemSolution& answer : history.answers) {
      if (const auto x = find_hidden_features(*system_, answer.profile, nullptr, answer.t,
                                              10 * std::max(share, options_.tolerance))
                             .negative_root;
          x && answer.t > 0)
        throw Error(
            fmt::format("at t = {:.6g}, the equations take a root of a negative number near x = "
                        "{:.6g}; if that is to count as 0, write max(..., 0)",
                        answer.t, *x));
      answer.report = report;
      answer.report.error_estimate = answer.errors[0];
    }
    return history;
  }

  struct Worst {
    std::size_t unknown = 0;
    double t = 0;
    bool blames_loads = false;
  };

  Stopwatch watch_;
  double loaded_ = module_seconds();
  double estimate_seconds_ = 0;
  double step_factor_ = 0;
  std::shared_ptr<const System> system_;
  const TransientOptions& options_;
  SolveContext context_;
  CollocationScheme finer_;
  Planner planner_;
  std::vector<double> frames_;
  Worst worst_;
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
  return Transient(system, sources, options).solve();
}

}  // namespace primitiva::internal::typed
