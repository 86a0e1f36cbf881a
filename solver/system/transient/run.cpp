// A run repeats these steps, until it has reached the last time:
//
// 1. Choose a step that passes no landmark of the forcing, and the motion of the mesh during it.
// 2. Solve for its stages, by a simplified Newton method.
// 3. Judge its errors, and search between its samples. If it fails, cut the cells or the step that
//    are to blame, and try again.
// 4. Keep what is asked for, and fit the mesh and the next step to the errors.

#include "solver/system/transient/run.h"

#include <primitiva/interruption.h>

#include "core/intervals.h"
#include "core/memory.h"
#include "integrators/simd/kernels.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/steady/start.h"
#include "solver/system/transient/first_mesh.h"
#include "solver/system/transient/guard.h"
#include "solver/system/transient/moving_mesh.h"
#include "solver/system/transient/stage_solver.h"

namespace primitiva::internal::typed {
namespace {

/// After so many iterations, the next step would be as long.
constexpr double easy_iterations = 8;
/// A step is taken again on finer cells beyond the first excess, and the next one beyond the
/// second.
constexpr double rejected_excess = 2;
constexpr double refined_excess = 0.6;
/// The share of the longest step that the error would allow, and the limits on a change of length.
constexpr double safety = 0.8;
constexpr Interval step_factors{0.1, 5};
/// A step is lengthened only by this factor or more, if it could otherwise keep its matrix.
constexpr double worthwhile_factor = 1.25;
/// Likewise, the mesh is coarsened only to this share of its cells, or after so many steps without
/// a cut.
constexpr double worthwhile_share = 0.7;
constexpr unsigned settled_steps = 100;
/// The first step, as a share of the time to the first that is asked for.
constexpr double first_share = 0.01;
constexpr unsigned steps_per_coarsening = 3;
constexpr unsigned steps_per_inspection = 64;
/// A nonlinear start that misses its conditions by this share of an unknown is brought to meet them
/// in the second share of the tolerance times the run.
constexpr double ramped_mismatch = 1e-3;
constexpr double ramp_share = 0.03;
/// A run is stuck after so many tries of one step, or so many steps in a row that could not be cut.
constexpr int max_tries = 400;
constexpr int max_forced_steps = 40;
/// Such a step may be off by this share at most.
constexpr double max_forced_error = 1e-3;
/// A solution has blown up if it last doubled within this share of the time.
constexpr double sudden_share = 1e-3;
constexpr double largest_size = 1e200;
/// A change of this share of an unknown, far out, shows something on its way to the cut.
constexpr double far_share = 1e-3;
/// A run gives up once it has used this share of its work, at a pace that would not do.
constexpr double trial_share = 0.1;
/// A stop may come at any time, so errors must fade within this many times their age, or else
/// within the second share of the time between two landmarks.
constexpr double watched_ages = 8;
constexpr double least_watched_share = 1e-6;
/// The last step aims this share of itself beyond the stop, and must find it after the second
/// share.
constexpr double overshoot = 2e-3;
constexpr double least_stop_share = 0.99;
/// A gap has leapt if it closes within this share of the time.
constexpr double leap_share = 1e-12;

class Runner {
public:
  Runner(TimeContext& context, const Plan& plan)
      : context_(context),
        system_(context.system),
        plan_(plan),
        scheme_(system_, plan.degree),
        radau_(Radau::of(plan.n_stages)),
        fixed_(fixed_nodes(system_, context.sources, plan)),
        equations_(scheme_, radau_, context.sources, context.forcing, plan.range,
                   system_.may_move && !plan.is_mesh_given, context.effort),
        motion_(system_, radau_, context.forcing, fixed_),
        errors_(scheme_, radau_, plan, equations_),
        solver_(scheme_, radau_, plan, equations_, errors_),
        guard_(equations_, radau_, context.effort),
        now_(first_profile(scheme_, plan, motion_.kept_nodes(0))),
        end_(now_),
        rates_(now_),
        first_operations_(context.effort.operations) {
    std::ranges::fill(rates_.values, 0);
    check_memory(
        static_cast<double>(now_.values.size() * (plan.times.size() + plan.frames.size())));
    run_.sizes = sizes_of(scheme_, now_.nodes, now_.values);
    run_.unresolved = run_.noise = run_.load_errors = std::vector<double>(run_.sizes.size());
    first_slopes_ = far_slopes();
    length_ = first_share * *std::ranges::upper_bound(plan.times, 0.0);
  }

  Run run() {
    errors_.frozen().freeze(now_, powers_of(now_.nodes), starting_time({0, length_}), {});
    errors_.frozen().check_well_posed(now_, 0, plan_.times.back());
    run_.speed = errors_.frozen().fastest_speed(now_);
    if (plan_.times.front() == 0 || !plan_.frames.empty()) record_start();
    if (system_.stop) start_stop_search(*system_.stop);
    for (int tries = 0; run_.ending == Run::Ending::done && run_.reached < plan_.times.back() &&
                        !run_.has_stopped;) {
      InterruptionScope::poll();
      const Step step = next_step();
      if (!is_good(step) || (stop_ && passes_stop(step, *stop_))) {
        if (++tries > max_tries || is_stuck_) give_up();
      } else {
        tries = 0;
        accept(step);
        if (!run_.has_stopped) adapt(step);
      }
      watch_work();
    }
    if (stop_) run_.nearest = stop_->nearest(run_.has_stopped);
    return std::move(run_);
  }

private:
  double shortest_step() const { return std::max(16 * ulp(run_.reached), 1e-280); }

  Step next_step() {
    const double t = run_.reached;
    horizon_.wanted = plan_.times[run_.at_times.size()];
    if (t >= landmark_) {
      horizon_.since = t;
      landmark_ = context_.forcing.next_landmark(t);
      is_at_landmark_ = true;
    }
    // A time that is asked for may be that of a jump.
    if (std::abs(landmark_ - horizon_.wanted) < 1024 * ulp(landmark_)) landmark_ = horizon_.wanted;
    horizon_.until = std::min(landmark_, horizon_.wanted);
    if (std::exchange(is_at_landmark_, false) && !system_.is_linear && !plan_.is_mesh_given) {
      equations_.begin(
          now_, motion_.step_of(now_.nodes, {t, std::min(t + length_, horizon_.until)}, false));
      if (equations_.mismatch(run_.sizes) > ramped_mismatch) {
        ramp_end_ = t + std::max(ramp_share * plan_.tolerance * (horizon_.until - t), 1e4 * ulp(t));
        length_ = 1e-3 * (ramp_end_ - t);
      }
    }
    double stop = horizon_.until;
    for (const double end : {ramp_end_, found_at_, aim_})
      stop = end > t ? std::min(end, stop) : stop;
    const double count = std::ceil((stop - t) / std::max(length_, shortest_step()) - 0.05);
    Step step =
        motion_.step_of(now_.nodes, {t, count > 1 ? t + (stop - t) / count : stop}, ramp_end_ <= t);
    step.ramp_end = ramp_end_;
    return step;
  }

  bool solve(const Step& step) {
    return solver_.solve(step, now_, rates_, 2 * horizon_.recent_length, run_.sizes,
                         run_.n_steps == 0);
  }

  void take_end(const Step& step) {
    end_.nodes = step.nodes.empty() ? now_.nodes : step.nodes.back();
    end_.values.assign(solver_.stages.end() - std::ssize(now_.values), solver_.stages.end());
  }

  /// Returns false if the step is as short as it can be.
  bool shorten(const Step& step, double factor) {
    length_ = factor * step.time.width();
    return step.time.width() > 2 * shortest_step();
  }

  double factor_for(double excess) const {
    return std::clamp(safety * std::pow(excess, -1.0 / (radau_.n + 2)), step_factors.lo,
                      step_factors.hi);
  }

  /// If it is not, the mesh or the length have changed for the next try.
  bool is_good(const Step& step) {
    if (!(step.time.width() > 0) || !solve(step)) {
      std::ranges::fill(rates_.values, 0);
      is_stuck_ = !shorten(step, 0.3);
      n_failures_ = 2;
      return false;
    }
    take_end(step);
    errors_.judge(step, solver_.stages, end_, run_.sizes,
                  stop_ ? watchful_horizon(step) : horizon_);
    const double worst = std::ranges::max(errors_.cells, {}, &CellError::excess).excess;
    // A source's moments give the end of so short a step, though no polynomial leads there.
    if (step.time.hi <= context_.forcing.first_instant() && !equations_.has_timed_slopes())
      errors_.time_excess = 0;
    const bool is_too_long = !(errors_.time_excess <= 1);
    bool is_changed =
        is_too_long && shorten(step, factor_for(errors_.time_excess) * (n_failures_ > 1 ? 0.5 : 1));
    if (is_too_long) ++n_failures_;
    // A step that is far too long also spoils its cells.
    if (worst > rejected_excess && !(is_changed && errors_.time_excess > 100))
      is_changed |= remesh(refined_nodes(now_, std::max(refined_excess, 1e-3 * worst)));
    if (is_changed) return false;
    if (const auto missed = guard_.search(now_, errors_.allowed)) {
      if (missed->share) found_at_ = step.time.lo + *missed->share * step.time.width();
      if (missed->share
              ? shorten(step, *missed->share)
              : !plan_.is_mesh_given && remesh(as_mesh(now_.range(), missed->nodes, now_.nodes))) {
        last_coarsened_ = run_.n_steps + steps_per_coarsening;
        return false;
      }
    }
    const bool is_forced = is_too_long || worst > rejected_excess;
    n_forced_ = is_forced ? n_forced_ + 1 : 0;
    for (std::size_t j = 0; j < system_.n_named; ++j) {
      run_.unresolved[j] =
          std::max({run_.unresolved[j], errors_.ignored[j], is_forced ? errors_.largest[j] : 0});
      is_stuck_ |= is_too_long && (n_forced_ > max_forced_steps ||
                                   errors_.largest[j] > max_forced_error * run_.sizes[j]);
    }
    return !is_stuck_;
  }

  void start_stop_search(const Quantity& stop) {
    equations_.begin(now_, motion_.step_of(now_.nodes, {0, length_}, false));
    const bool is_rough = equations_.mismatch(run_.sizes) > ramped_mismatch;
    stop_.emplace(system_, stop, radau_, context_.forcing, consistent_start(), is_rough);
  }

  Horizon watchful_horizon(const Step& step) const {
    Horizon own = horizon_;
    own.wanted =
        std::min(own.wanted, own.since + std::max(watched_ages * (step.time.hi - own.since),
                                                  least_watched_share * (own.until - own.since)));
    for (const double t : plan_.watched)
      own.wanted = t > step.time.lo ? std::min(own.wanted, std::max(t, step.time.hi)) : own.wanted;
    if (is_aim_wanted_ && aim_ >= step.time.hi) own.wanted = std::min(own.wanted, aim_);
    own.until = std::min(own.until, own.wanted);
    return own;
  }

  /// If it does, the next try aims at the stop, as only a step's end has the full accuracy.
  bool passes_stop(const Step& step, StopSearch& stop) {
    Profile profile = end_;
    const auto [t, end] = step.time;
    const std::optional<double> share =
        stop.search(step.time, t == horizon_.since, [&](unsigned i) -> const Profile& {
          std::copy_n(&solver_.stages[i * profile.values.size()], profile.values.size(),
                      profile.values.begin());
          if (!step.nodes.empty()) profile.nodes = step.nodes[i];
          return profile;
        });
    if (!share) {
      stop.accept();
      return false;
    }
    const bool is_leap = end - t <= std::max(4 * shortest_step(),
                                             leap_share * (t > 0 ? t : plan_.times.back() / 100));
    if (is_leap && t == 0 && *share == 0) {
      stop.pass_first_leap();
      aim_ = 0;
      return true;
    }
    if (is_leap || (end == aim_ && is_aim_wanted_ && *share > least_stop_share)) {
      // As at any jump, the result is that from just before it.
      stopped_at_ = is_leap && t > 0 ? t : is_leap || *share == 1 ? end : t + *share * (end - t);
      run_.has_stopped = true;
      return false;
    }
    is_aim_wanted_ = *share > 0;
    aim_ = std::min(end, t + std::max((*share > 0 ? *share * (1 + overshoot) : 0.03) * (end - t),
                                      2 * shortest_step()));
    return true;
  }

  /// A layer that a cell at an end cannot see shows up in all cells, so it comes first.
  std::vector<double> refined_nodes(const Profile& profile, double threshold) const {
    std::vector<double> points;
    for (const bool is_right : {false, true})
      if (const std::size_t cell = is_right ? profile.n_cells() - 1 : 0;
          errors_.cells[cell].excess > std::max(threshold, rejected_excess) &&
          !system_.is_periodic && plan_.least_width == 0)
        grade_into_layer(system_, end_, cell, is_right, 1, points);
    return as_mesh(profile.range(),
                   points.empty() ? refined(profile, errors_.cells, threshold) : points,
                   profile.nodes);
  }

  /// Returns whether the mesh has changed.
  bool remesh(std::vector<double> nodes) {
    if (nodes == now_.nodes) return false;
    if (nodes.size() > std::max(max_cells_in_time, 2 * fixed_.size()))
      run_.ending = Run::Ending::out_of_work;
    if (nodes.size() > now_.nodes.size()) last_refined_ = run_.n_steps;
    rates_.nodes = now_.nodes;
    if (!equations_.is_exact()) rates_.values = projected(rates_, nodes);
    now_.values = projected(now_, nodes);
    rates_.values.resize(now_.values.size());
    now_.nodes = std::move(nodes);
    if (run_.reached == 0) assign_starts(system_, now_);
    context_.effort.operations += 200 * static_cast<double>(now_.values.size());
    return true;
  }

  Profile interpolated(const Step& step, double t) const {
    Profile profile = now_;
    const std::vector<double> factors =
        radau_.interpolation((t - step.time.lo) / step.time.width());
    for (std::size_t i = 0, size = now_.values.size(); i < radau_.n; ++i) {
      for (std::size_t k = 0; k < size; ++k)
        profile.values[k] += factors[i] * (solver_.stages[i * size + k] - now_.values[k]);
      for (std::size_t k = 0; k < now_.nodes.size() && !step.nodes.empty(); ++k)
        profile.nodes[k] += factors[i] * (step.nodes[i][k] - now_.nodes[k]);
    }
    return profile;
  }

  /// At t = 0 a function is its initial value, even where that contradicts a condition. The others
  /// follow from a very short step.
  Profile consistent_start() {
    Profile start = now_;
    if (const Step step = motion_.step_of(now_.nodes, {0, 1e-10 * length_}, false);
        (!system_.numbers.empty() || std::ranges::any_of(system_.unknowns,
                                                         [](const Unknown& own) {
                                                           return own.kind != Unknown::Kind::link &&
                                                                  !own.evolves;
                                                         })) &&
        solve(step)) {
      take_end(step);
      start.values = end_.values;
      // The rates of that step are those of meeting the conditions, so a second one gives the
      // numbers.
      if (const Step next = motion_.step_of(now_.nodes, {step.time.hi, 1e-6 * length_}, false);
          !system_.numbers.empty() && solver_.solve(next, start, rates_, 0, run_.sizes, true)) {
        take_end(next);
        start.values = end_.values;
      }
      assign_starts(system_, start, true);
    }
    return start;
  }

  void record_start() {
    const Profile start = consistent_start();
    if (plan_.times.front() == 0) run_.at_times.push_back(start);
    if (!plan_.frames.empty()) add_frame(0, start);
  }

  void add_frame(double t, Profile profile) {
    run_.frame_times.push_back(t);
    run_.at_frames.push_back(std::move(profile));
  }

  void accept(const Step& step) {
    const double t = run_.reached = run_.has_stopped ? stopped_at_ : step.time.hi;
    const auto at = [&](double own) {
      return own == step.time.hi ? end_ : interpolated(step, own);
    };
    for (std::size_t k = run_.at_frames.size(); k < plan_.frames.size() && plan_.frames[k] <= t;
         ++k)
      add_frame(plan_.frames[k], at(plan_.frames[k]));
    const bool is_kept = !run_.at_times.empty() && plan_.times[run_.at_times.size() - 1] == t;
    if (t == horizon_.wanted || (run_.has_stopped && !is_kept)) run_.at_times.push_back(at(t));
    if (stop_ && !plan_.frames.empty() && run_.frame_times.back() < t &&
        (run_.has_stopped || t == plan_.times.back()))
      add_frame(t, at(t));
    const std::size_t size = now_.values.size();
    for (std::size_t j = 0; j < run_.sizes.size(); ++j) {
      const double own =
          scheme_.probes[j].extent(end_.values.data(), equations_.powers(radau_.n - 1)).largest;
      // Before it is resolved, a rough start may overshoot.
      if (j >= system_.n_functions || errors_.largest[j] < 1e-3 * own || t == horizon_.wanted ||
          run_.has_stopped || run_.sizes[j] < 0.3 * own)
        run_.sizes[j] =
            std::max(run_.sizes[j], j < system_.n_functions ? own - errors_.largest[j] : own);
    }
    share_sizes(system_, run_.sizes);
    const double largest = std::ranges::max(std::span(run_.sizes).first(system_.n_named));
    if (largest > 2 * doubled_size_)
      std::tie(doubled_size_, doubled_at_) = std::pair(largest, std::array{doubled_at_[1], t});
    if (largest > largest_size) run_.ending = Run::Ending::blown_up;
    run_.folds += errors_.growth * step.time.width();
    // A disturbance that has sunk into round-off may grow out of it again.
    has_changed_ |= !errors_.is_frozen;
    lost_folds_ = errors_.is_frozen && has_changed_
                      ? lost_folds_ + errors_.instability.real() * step.time.width()
                      : 0;
    for (std::size_t j = 0; j < system_.n_functions && lost_folds_ > 1; ++j)
      run_.unresolved[j] = std::max(run_.unresolved[j],
                                    run_.sizes[j] * std::min(epsilon * std::exp(lost_folds_), 1.0));
    if (equations_.has_timed_slopes() && system_.is_linear) check_coefficients(step.time);
    ++run_.n_steps;
    if (std::has_single_bit(run_.n_steps) || run_.n_steps % steps_per_inspection == 0 ||
        t == plan_.times.back() || run_.has_stopped)
      inspect(step);

    if (!equations_.is_exact()) {
      // From the last two stages, which are free of what the start lacked.
      const double rate = 1 / ((1 - radau_.places[radau_.n - 2]) * step.time.width());
      for (std::size_t k = 0; k < size; ++k)
        rates_.values[k] = rate * (end_.values[k] - solver_.stages[(radau_.n - 2) * size + k]);
    }
    motion_.observe(equations_, errors_.frozen(), end_, run_.sizes);
    std::swap(now_, end_);
    if (context_.progress && run_.n_steps % 16 == 0)
      context_.progress(plan_.task, t / plan_.times.back());
  }

  /// Throws at the first time of the step at which they make the problem ill-posed.
  void check_coefficients(Interval times) {
    FrozenEquations& frozen = errors_.frozen();
    if (!frozen.unbounded_growth(end_, plan_.times.back())) return;
    for (int round = 0; round <= std::numeric_limits<float>::digits; ++round) {
      frozen.freeze(end_, powers_of(end_.nodes), centre(times), {});
      (frozen.unbounded_growth(end_, plan_.times.back()) ? times.hi : times.lo) = centre(times);
    }
    frozen.freeze(end_, powers_of(end_.nodes), times.hi, {});
    frozen.check_well_posed(end_, times.hi, plan_.times.back());
  }

  /// What is too costly for each step.
  void inspect(const Step& step) {
    const double t = step.time.hi;
    const auto add = [&](const std::vector<double>& profile, double factor,
                         std::vector<double>& sums) {
      for (std::size_t j = 0; j < sums.size() && !profile.empty(); ++j)
        sums[j] += factor * scheme_.probes[j].extent(profile.data(), equations_.powers(0)).largest;
    };
    if (!system_.is_linear)
      add(equations_.round_off(solver_.stages, false),
          run_.n_steps - std::exchange(last_inspected_, run_.n_steps), run_.unresolved);
    bool is_resolved = true;
    for (std::size_t j = 0; j < system_.n_functions; ++j)
      is_resolved &= errors_.largest[j] <= 1e-5 * run_.sizes[j];
    if (is_resolved && !equations_.is_exact() && run_.n_steps >= 4) {
      errors_.frozen().check_well_posed(end_, t, plan_.times.back());
      if (system_.with_viscosity)
        run_.speed = std::fmax(run_.speed, errors_.frozen().fastest_speed(end_));
    }
    const bool is_last = t == plan_.times.back() || run_.has_stopped;
    if (is_last) add(equations_.round_off(solver_.stages, true), 1, run_.noise);
    // A source that moves meets other cells at each time.
    if (is_last || std::ranges::any_of(context_.sources.terms(), [](const Sources::Term& term) {
          return term.shift.has_value();
        })) {
      std::vector<double> errors(run_.sizes.size());
      add(equations_.load_errors(run_.sizes), 1, errors);
      std::ranges::transform(errors, run_.load_errors, run_.load_errors.begin(), max_or_nan);
    }
  }

  /// On an infinite domain, for each function and end: its change from a quarter to half of the way
  /// to the cut.
  std::vector<double> far_slopes() const {
    std::vector<double> slopes;
    if (std::isfinite(system_.domain.width())) return slopes;
    const Interval inner = widened(system_.domain, plan_.range, 0.25);
    const Interval outer = widened(system_.domain, plan_.range, 0.5);
    for (unsigned j = 0; j < system_.n_functions; ++j)
      for (const auto end : {&Interval::lo, &Interval::hi})
        slopes.push_back(now_.at(j, 0, outer.*end) - now_.at(j, 0, inner.*end));
    return slopes;
  }

  void adapt(const Step& step) {
    const double length = step.time.width();
    recent_lengths_[run_.n_steps % recent_lengths_.size()] = length;
    horizon_.recent_length = std::ranges::max(recent_lengths_);
    double factor = factor_for(errors_.time_excess);
    factor = std::min(
        factor, std::pow(easy_iterations / solver_.n_iterations, solver_.n_iterations > 2 ? 1 : 2));
    if (n_failures_ > 0) factor = std::min(factor, 1.0);
    if (std::exchange(horizon_.is_coarsened, false)) factor = std::min(factor, 2.0);
    if (equations_.is_exact() && factor > 0.9 && factor < worthwhile_factor) factor = 1;
    // A step that a landmark has cut short says nothing against a longer one.
    length_ = factor >= 1 && step.time.hi == horizon_.until ? std::max(length_, factor * length)
                                                            : factor * length;
    n_failures_ = 0;

    for (std::size_t k = 0; const double slope : far_slopes()) {
      const double size =
          far_share * std::max(run_.sizes[k / 2], plan_.sizes.empty() ? 0 : plan_.sizes[k / 2]);
      // An unknown that is not level out there from the start shows nothing.
      if (plan_.may_widen && std::abs(first_slopes_[k]) <= size &&
          std::abs(slope - first_slopes_[k]) > size && errors_.largest[k / 2] < size)
        run_.ending = Run::Ending::nears_cut;
      ++k;
    }
    if (plan_.is_mesh_given || run_.reached == plan_.times.back()) return;
    const std::vector<double> kept = motion_.kept_nodes(run_.reached);
    std::vector<double> nodes = refined(now_, errors_.cells, refined_excess);
    if (run_.n_steps >=
        last_coarsened_ +
            steps_per_coarsening *
                (equations_.is_exact() && nodes.size() == now_.nodes.size() ? 4 : 1)) {
      last_coarsened_ = run_.n_steps;
      std::vector<double> excesses(now_.n_cells());
      std::ranges::transform(errors_.cells, excesses.begin(), &CellError::excess);
      const std::vector<double> left =
          coarsened(now_, errors_.allowed, excesses, kept, plan_.range.width() / 3);
      if (!equations_.is_exact() || run_.n_steps > last_refined_ + settled_steps ||
          static_cast<double>(left.size()) <
              worthwhile_share * static_cast<double>(now_.nodes.size()))
        horizon_.is_coarsened = 0 < std::erase_if(nodes, [&](double x) {
                                  return std::ranges::binary_search(now_.nodes, x) &&
                                         !std::ranges::binary_search(left, x);
                                });
    }
    motion_.drop_slivers(nodes, run_.reached);
    remesh(as_mesh(plan_.range, std::move(nodes), kept));
  }

  void give_up() {
    const bool is_sudden = run_.reached - doubled_at_[0] < sudden_share * run_.reached;
    run_.ending = is_sudden ? Run::Ending::blown_up : Run::Ending::stuck;
  }

  /// The pace is that since the work was half of what it is.
  void watch_work() {
    const double share = (context_.effort.operations - first_operations_) / plan_.max_operations;
    if (share < next_share_ || run_.has_stopped) return;
    const double before = std::exchange(reached_before_, run_.reached);
    const double to_come =
        share / 2 * (plan_.times.back() - run_.reached) / (run_.reached - before);
    if (share >= 1 ||
        (share >= trial_share && !stop_ && !(to_come < 3) && run_.reached < 4 * before))
      run_.ending = Run::Ending::out_of_work;
    next_share_ = std::min(2 * share, 1.0);
  }

  TimeContext& context_;
  const System& system_;
  const Plan& plan_;
  CollocationScheme scheme_;
  const Radau& radau_;
  std::vector<double> fixed_;
  StageEquations equations_;
  MeshMotion motion_;
  StepErrors errors_;
  StageSolver solver_;
  Guard guard_;
  Profile now_;
  Profile end_;    ///< Of the step that is tried.
  Profile rates_;  ///< Of the numbers of `now_`, from which the stages start.

  Run run_;
  std::optional<StopSearch> stop_;
  double aim_ = 0;              ///< Where a step is to end that has passed the stop,
  bool is_aim_wanted_ = false;  ///< and whether that is where it seemed to be.
  double stopped_at_ = 0;

  Horizon horizon_;
  double length_ = 0;  ///< Of the next step.
  double landmark_ = 0;
  bool is_at_landmark_ = false;
  double ramp_end_ = 0;
  double found_at_ = 0;  ///< The time of what the guard has last found.
  std::array<double, 4> recent_lengths_{};

  int n_failures_ = 0;
  int n_forced_ = 0;
  bool is_stuck_ = false;
  unsigned last_coarsened_ = 0;
  unsigned last_refined_ = 0;
  unsigned last_inspected_ = 0;
  std::vector<double> first_slopes_;
  double doubled_size_ = 0;
  std::array<double, 2> doubled_at_{};
  bool has_changed_ = false;
  double lost_folds_ = 0;
  double first_operations_;
  double next_share_ = trial_share / 2;
  double reached_before_ = 0;
};

}  // namespace

Run run_through_time(TimeContext& context, const Plan& plan) { return Runner(context, plan).run(); }

}  // namespace primitiva::internal::typed
