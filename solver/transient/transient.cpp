#include "solver/transient/transient.h"

#include <fmt/format.h>

#include "integrators/core/arguments.h"
#include "integrators/core/intervals.h"
#include "integrators/core/module_loader.h"
#include "integrators/core/stopwatch.h"
#include "solver/nonlinear/meshes/anchors.h"
#include "solver/nonlinear/meshes/watch.h"
#include "solver/nonlinear/steady/start.h"
#include "solver/transient/run.h"

namespace primitiva::internal::typed {
namespace {

constexpr unsigned degree = 6;
constexpr unsigned checking_degree = 7;
/// The cells and each step get these shares of the tolerance at first, and no less than the third
/// value, under which round-off decides, or more than the fourth, above which steps miss things.
constexpr double mesh_share = 0.3;
constexpr double step_share = 0.05;
constexpr double least_tolerance = 3e-14;
constexpr double loosest_tolerance = 1e-5;
/// The steps of the run that checks get this share of that, and those of a pilot this much.
constexpr double checking_share = 0.125;
constexpr double pilot_tolerance = 1e-3;
/// Pilots go on while a cell has more excess than the first, and a full run is checked at the
/// second.
constexpr double pilot_excess = 300;
constexpr double checked_excess = 2;
constexpr int max_runs = 40;
constexpr std::size_t max_cells = 20'000;
/// The checks end after so many in a row that left this share of the error.
constexpr int max_vain_checks = 2;
constexpr double vain_share = 0.6;
/// A failure is the solution's own if it recurs so often, on finer meshes, within this share of the
/// time.
constexpr int n_confirmations = 3;
constexpr double same_time_share = 1e-2;
/// A scale that is this many times too large has let errors pass.
constexpr double scale_slack = 3;
/// An unknown under this share of another may be round-off and nothing else.
constexpr double faint_share = 1e-13;
constexpr double widening = 4;

class Transient {
public:
  Transient(const std::shared_ptr<const System>& system, const Sources& sources,
            const TransientOptions& options)
      : system_(system),
        options_(options),
        shop_{*system,
              sources,
              Scheme(*system, degree),
              {},
              options.progress,
              first_range(*system, options.points, options.times.back()),
              {},
              {}},
        finer_(*system, checking_degree),
        is_faint_(system->unknowns.size()) {
    const double tolerance = std::min(options.tolerance, loosest_tolerance);
    plan_.mesh_tolerance = std::max(mesh_share * tolerance, least_tolerance);
    step_tolerance_ = std::max(step_share * tolerance, least_tolerance);
    plan_.times = options.times;
    if (options.n_frames > 0) frames_ = even_steps({0, options.times.back()}, options.n_frames);
  }

  History solve() {
    plan_.nodes = first_mesh(shop_.core);
    std::optional<History> best;
    double best_share = infinity;
    bool is_pilot = true;
    for (int n = 1, n_vain = 0; n <= max_runs && n_vain < max_vain_checks; ++n) {
      plan_.step_tolerance =
          is_pilot ? std::max(pilot_tolerance / n, step_tolerance_) : step_tolerance_;
      plan_.task = fmt::format("run {}", n);
      Run run = run_through_time(shop_, shop_.scheme, schedule_, plan_);
      if (run.ending == Run::Ending::out_of_work) {
        if (best) break;
        throw Error(
            fmt::format("the limit on the work is reached at t = {:.6g}, on {} cells; try a looser "
                        "tolerance or a shorter time",
                        run.reached, plan_.nodes.size() - 1));
      }
      if (run.ending != Run::Ending::done) {
        if (best) break;
        recover_from(run);
        continue;
      }
      const bool was_misled = rescale(run);
      const double excess = std::ranges::max(run.fits, {}, &Fit::excess).excess;
      const bool was_pilot = std::exchange(is_pilot, was_misled || excess > pilot_excess);
      if (was_misled) continue;
      if (excess > (was_pilot ? 0.5 : checked_excess) && n + 2 < max_runs &&
          refine(run.fits, is_pilot))
        continue;
      is_pilot = false;
      if (was_pilot) continue;

      const double solved = watch_.seconds();
      std::optional<Checked> checked = check(std::move(run), n);
      if (!checked) continue;
      estimate_seconds_ += watch_.seconds() - solved;
      n_vain = checked->share < vain_share * best_share ? 0 : n_vain + 1;
      best = std::move(checked->history);
      best_share = checked->share;
      if (best_share <= options_.tolerance || !tighten(*checked)) break;
    }
    if (!best)
      throw Error(fmt::format("no solution was found that persists on finer meshes, up to {} cells",
                              plan_.nodes.size() - 1));
    return finish(std::move(*best), best_share);
  }

private:
  struct Checked {
    History history;
    double share;  ///< The worst error, of its unknown's size.
    std::vector<Fit> fits;
  };

  /// One that resolves the initial values. Its nodes all stay, as later times say nothing of those.
  std::vector<double> first_mesh(Interval range) {
    schedule_ = schedule_of(*system_, shop_.sources, range, options_.times.back());
    shop_.breaks = schedule_.breaks;
    std::ranges::copy(options_.breaks, std::back_inserter(shop_.breaks));
    for (const Unknown& unknown : system_->unknowns)
      if (unknown.start)
        std::ranges::copy(landmarks_of(*unknown.start, range, "the initial value"),
                          std::back_inserter(shop_.breaks));
    shop_.cover(range);
    std::vector<double> nodes = shop_.mesh_with(plain_nodes(system_->domain, range));
    for (int round = 0; round < max_runs; ++round) {
      Profile initial(shop_.scheme.layout, nodes);
      assign_starts(*system_, initial);
      Gauge gauge{
          sizes_of(shop_.scheme, nodes, initial.values), std::vector<double>(is_faint_.size()), {}};
      if (plan_.scales.empty() || round > 0) plan_.scales = gauge.sizes;
      nodes = refined(initial, fits_of(*system_, initial, gauge, plan_.mesh_tolerance), 1);
      if (nodes.size() == initial.nodes.size() || nodes.size() > max_cells) break;
    }
    std::ranges::replace(plan_.scales, 0.0, 1.0);
    shop_.anchors = nodes;
    return nodes;
  }

  /// Returns whether the scales of the run were too large.
  bool rescale(const Run& run) {
    bool was_misled = false;
    for (std::size_t j = 0; j < run.sizes.size(); ++j) {
      if (run.sizes[j] == 0 || is_faint_[j]) continue;
      was_misled |= system_->unknowns[j].is_named() && plan_.scales[j] > scale_slack * run.sizes[j];
      plan_.scales[j] = run.sizes[j];
    }
    return was_misled;
  }

  /// Returns whether the mesh has changed.
  bool refine(const std::vector<Fit>& fits, bool may_coarsen) {
    const Profile blank(shop_.scheme.layout, plan_.nodes);
    std::vector<double> nodes = refined(blank, fits, 0.5);
    if (nodes.size() == plan_.nodes.size() ||
        nodes.size() > std::max(max_cells, 2 * shop_.anchors.size()))
      return false;
    if (may_coarsen) coarsen(blank, fits, shop_.anchors, nodes);
    plan_.nodes = std::move(nodes);
    return true;
  }

  /// Makes the next run likelier to get through, or throws.
  void recover_from(const Run& run) {
    const auto functions = std::span(plan_.scales).first(system_->n_functions);
    bool has_faint = false;
    for (std::size_t j = 0; j < functions.size(); ++j)
      if (const double largest = std::ranges::max(functions);
          functions[j] < faint_share * largest) {
        has_faint = is_faint_[j] = true;
        functions[j] = std::sqrt(faint_share) * largest;
      }
    if (has_faint) return;

    n_failures_ =
        std::abs(run.reached - failed_at_) <= same_time_share * run.reached ? n_failures_ + 1 : 1;
    failed_at_ = run.reached;
    if (n_failures_ >= n_confirmations) {
      const auto largest =
          std::ranges::max_element(std::span(run.sizes).first(system_->n_functions));
      const std::string& name =
          system_->unknowns[static_cast<std::size_t>(&*largest - run.sizes.data())].name;
      if (run.ending == Run::Ending::blown_up)
        throw Error(
            fmt::format("the solution blows up at about t = {:.4g}, where |{}| has reached {:.2g}",
                        run.reached, name, *largest));
      if (run.reached == 0)
        throw Error(
            "no start was found at t = 0: the equations are not finite for the initial values, or "
            "the conditions and the equations without _t have no solution near them; a guess for "
            "the other unknowns may help");
      throw Error(fmt::format(
          "no solution was found beyond t = {:.4g}, where |{}| has reached {:.2g}: it blows up, "
          "forms a shock or leaves the range in which the equations are defined",
          run.reached, name, *largest));
    }
    // Near a singularity, refinement would have no end.
    std::vector<Fit> fits = run.fits;
    for (Fit& fit : fits) fit.excess = std::min(fit.excess, pilot_excess);
    refine(fits, false);
  }

  std::optional<Checked> check(Run first, int number) {
    Plan plan = plan_;
    plan.nodes = halved(first.at_times.back(), first.fits, shop_.anchors);
    plan.step_tolerance = checking_share * step_tolerance_;
    plan.frames = frames_;
    plan.task = fmt::format("checking run {}", number);
    if (std::isinf(system_->domain.width())) plan.nodes = widen(plan.nodes);
    Run second = run_through_time(shop_, finer_, schedule_, plan);
    if (second.ending != Run::Ending::done) {
      if (second.ending == Run::Ending::out_of_work) return std::nullopt;
      second.fits.assign(first.fits.size(), {.excess = 1});
      recover_from(second);
      return std::nullopt;
    }

    const std::size_t n = second.sizes.size();
    Gauge gauge{second.sizes, std::vector<double>(n), std::vector<bool>(n)};
    for (const Profile& profile : second.at_times)
      std::ranges::transform(gauge.sizes, sizes_of(finer_, profile.nodes, profile.values),
                             gauge.sizes.begin(), max_or_nan);
    Checked checked{{}, 0, std::move(first.fits)};
    for (std::size_t k = 0; k < options_.times.size(); ++k) {
      std::vector<double> errors = distance(first.at_times[k], second.at_times[k], gauge);
      for (std::size_t j = 0; j < system_->n_functions; ++j) {
        errors[j] += second.load_errors[j];
        const double share =
            errors[j] == 0 ? 0 : errors[j] / (is_faint_[j] ? plan_.scales[j] : gauge.sizes[j]);
        if (share <= checked.share) continue;
        checked.share = std::isnan(share) ? infinity : share;
        worst_ = {j, options_.times[k], second.load_errors[j] > 0.5 * errors[j]};
      }
      Answer answer{system_, std::move(second.at_times[k]), std::move(first.at_times[k]), gauge,
                    std::move(errors)};
      answer.iterations = second.n_steps;
      answer.t = options_.times[k];
      answer.warnings = system_->warnings;
      checked.history.answers.push_back(std::move(answer));
    }
    for (std::size_t k = 0; const Profile& profile : second.at_frames) {
      Answer frame{system_, profile, profile, gauge};
      frame.t = frames_[k++];
      checked.history.frames.push_back(std::move(frame));
    }
    return checked;
  }

  /// The nodes, with more beyond them towards each infinite end. The anchors cover those too.
  std::vector<double> widen(const std::vector<double>& nodes) {
    const Interval old{nodes.front(), nodes.back()};
    const Interval range = widened(system_->domain, old, widening);
    std::vector<double> points = first_mesh(range);
    std::erase_if(points, [&](double x) { return old.contains(x); });
    return as_mesh(range, std::move(points), nodes);
  }

  /// After a check that failed. Returns false if nothing can be tightened.
  bool tighten(Checked& checked) {
    const double factor = std::clamp(3 * checked.share / options_.tolerance, 4.0, 100.0);
    if (step_tolerance_ <= least_tolerance) return false;
    step_tolerance_ = std::max(step_tolerance_ / factor, least_tolerance);
    plan_.mesh_tolerance = std::max(plan_.mesh_tolerance / factor, least_tolerance);
    const double leak = std::ranges::max(checked.fits, {}, &Fit::leak).leak;
    for (Fit& fit : checked.fits)
      fit.excess = std::max(factor * fit.excess, fit.leak > 0.3 * leak ? 1.0 : 0.0);
    refine(checked.fits, false);
    if (std::isinf(system_->domain.width())) plan_.nodes = widen(plan_.nodes);
    return true;
  }

  History finish(History history, double share) const {
    history.once_seconds = module_seconds() - loaded_;
    SolveReport report{
        .seconds = {.solve = watch_.seconds() - estimate_seconds_ - history.once_seconds,
                    .estimate = estimate_seconds_}};
    if (!(share <= options_.tolerance)) {
      const bool is_spent = shop_.effort.operations > max_time_operations;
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
    for (Answer& answer : history.answers) {
      if (const auto x = watch(*system_, answer.profile, nullptr, answer.t,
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
  std::shared_ptr<const System> system_;
  const TransientOptions& options_;
  Workshop shop_;
  Scheme finer_;
  Schedule schedule_;
  Plan plan_;
  double step_tolerance_ = 0;
  std::vector<double> frames_;
  std::vector<bool> is_faint_;
  int n_failures_ = 0;
  double failed_at_ = 0;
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
  check_tolerance(options.tolerance);
  check_times(options.times);
  return Transient(system, sources, options).solve();
}

}  // namespace primitiva::internal::typed
