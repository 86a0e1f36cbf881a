#include "solver/system/transient/run.h"

#include <primitiva/interruption.h>

#include "core/intervals.h"
#include "core/memory.h"
#include "core/module_loader.h"
#include "solver/system/steady/start.h"
#include "solver/system/transient/inspector.h"
#include "solver/system/transient/instability.h"
#include "solver/system/transient/well_posed.h"

namespace primitiva::internal::typed {
namespace {

/// The two implicit steps that make a start consistent first take this share of the time to the
/// next mark. They are shortened by the second factor until the second one moves no unknown by more
/// than the third share of its scale.
constexpr double starting_share = 1e-8;
constexpr double shortening = 1e-4;
constexpr double starting_change = 1e-6;
constexpr int max_shortenings = 8;
/// The cells are judged at every so many steps, and the equations at every second many.
constexpr unsigned steps_per_look = 4;
constexpr unsigned steps_per_check = 64;
/// Where errors are trusted to fade, steps have a looser tolerance before the first share of the
/// time that is asked for, and after so many: by up to the third factor and the fourth value.
constexpr double early_share = 0.03;
constexpr unsigned smooth_start_steps = 32;
constexpr double max_slack = 100;
constexpr double loosest_step = 1e-3;
/// Where a cell's error is over this, its values say little about the equations.
constexpr double rough_error = 1e-5;
/// The stepper is stuck once so many steps in a row are under this share of the time so far. It
/// creeps if the second many together are under the second share.
constexpr unsigned max_crawling_steps = 300;
constexpr double crawling_share = 1e-13;
constexpr unsigned creeping_steps = 1000;
constexpr double creeping_share = 1e-3;
/// Instability is looked for so often in a run. It counts from the second many e-folds of the whole
/// run on, and a step then takes the third many.
constexpr double n_growth_looks = 12;
constexpr double least_folds = 3;
constexpr double step_folds = 0.3;
/// A solution has blown up if it last grew by this factor within the second share of the time.
constexpr double growth_factor = 1.5;
constexpr double sudden_share = 1e-3;
constexpr double largest_size = 1e200;

std::unique_ptr<Stepper> make_stepper(Dae& dae, std::size_t size, int max_order) {
  static auto* const make = reinterpret_cast<decltype(&primitiva_make_stepper)>(
      load_symbol(PRIMITIVA_STEPPER_MODULE, "primitiva_make_stepper"));
  std::unique_ptr<Stepper> stepper;
  make(dae, size, max_order, stepper);
  return stepper;
}

/// An end whose condition holds a rate has a content of its own, as a bath has.
void assign_ends(const System& system, Profile& profile) {
  for (const bool is_right : {false, true})
    for (const Relation& condition : is_right ? system.right : system.left)
      for (const Jet jet : condition.jets) {
        const std::optional<Tape>& start = system.unknowns[jet.unknown].start;
        const CellLayout::Slot& slot = profile.layout.slots[jet.unknown];
        if (!jet.is_rate || !start || slot.order == 0) continue;
        const std::size_t node = is_right ? profile.n_cells() : 0;
        if (const double value = value_at(*start, profile.nodes[node]); std::isfinite(value))
          profile.values[node * profile.layout.stride + slot.first_state] = value;
      }
}

class Runner {
public:
  Runner(SolveContext& context, const CollocationScheme& scheme, const Schedule& schedule,
         const Plan& plan)
      : context_(context),
        schedule_(schedule),
        plan_(plan),
        discrete_(scheme, context.sources, plan.nodes),
        dae_(discrete_, plan.scales, plan.step_tolerance, context.effort),
        stepper_(make_stepper(dae_, discrete_.size(), plan.max_order)),
        instability_(scheme, context.sources, context.effort),
        now_(scheme.layout, plan.nodes),
        inspector_(scheme, plan, dae_, run_) {
    check_memory(static_cast<double>(discrete_.size() * (plan.times.size() + plan.frames.size())));
  }

  Run run() {
    assign_starts(context_.system, now_);
    assign_ends(context_.system, now_);
    dae_.observe(0, now_.values);
    inspector_.begin(now_);
    run_.value_bounds = plan_.value_bounds;
    discrete_.confine(run_.value_bounds.ranges);
    const double until = plan_.times.back();
    auto jump = schedule_.jumps.begin();
    bool goes_on = start(0);
    while (goes_on && run_.at_times.size() < plan_.times.size()) {
      const bool meets_jump = jump != schedule_.jumps.end();
      goes_on = advance(meets_jump ? *jump - blur_at(*jump) : until);
      if (!goes_on || !meets_jump) break;
      // At the very time of a jump, the solution is that from before it.
      record(*jump + blur_at(*jump), false);
      if (run_.at_times.size() < plan_.times.size()) goes_on = start(*jump + blur_at(*jump));
      ++jump;
    }
    dae_.rethrow();
    run_.last_sizes = dae_.sizes();
    if (run_.ending == Run::Ending::out_of_bounds) return std::move(run_);
    if (goes_on) {
      measure_load_errors(until);
    } else if (run_.ending == Run::Ending::done) {
      const bool is_sudden = run_.reached - growth_times_[0] < sudden_share * run_.reached;
      run_.ending = is_sudden ? Run::Ending::blown_up : Run::Ending::stuck;
      inspector_.look(now_, 1);
    }
    return std::move(run_);
  }

private:
  /// The next mark but one, so that a step that ends near a mark leaves no sliver.
  double next_stop(double t) const {
    const auto next = std::ranges::upper_bound(schedule_.marks, t);
    return schedule_.marks.end() - next > 1 ? next[1] : schedule_.marks.back();
  }

  double next_time() const {
    return plan_.times[std::min(run_.at_times.size(), plan_.times.size() - 1)];
  }

  /// A rough start takes most of its steps long before any time that is asked for. A smooth one
  /// takes the same few in every run, so that a check would not show their errors.
  double step_tolerance_at(double t) const {
    if (!plan_.trusts_fading || run_.n_steps < steps_at_start_ + smooth_start_steps)
      return plan_.step_tolerance;
    const double slack =
        std::clamp(early_share * (next_time() - started_) / (t - started_), 1.0, max_slack);
    return std::max(plan_.step_tolerance, std::min(slack * plan_.step_tolerance, loosest_step));
  }

  /// One implicit step from `now_`.
  std::optional<std::vector<double>> stepped(const std::vector<double>& from, double t,
                                             double length) {
    std::vector<double> values = from;
    const Verdict verdict =
        newton(discrete_, values, 1e-3 * plan_.step_tolerance, context_.effort, {&from, t, length});
    return verdict == Verdict::converged ? std::optional(std::move(values)) : std::nullopt;
  }

  /// Makes the conditions and the equations without a rate hold, and starts the stepper.
  bool start(double t) {
    started_ = t;
    steps_at_start_ = run_.n_steps;
    if (t == 0) check_well_posed(context_.system, now_, 0, plan_.times.back());
    const double first_time = *std::ranges::upper_bound(plan_.times, t);
    double length = starting_share * (std::min(first_time, next_stop(t)) - t);
    for (int n = 0; n <= max_shortenings; ++n, length *= shortening) {
      const bool is_last = n == max_shortenings || length * shortening < blur_at(t) / 16;
      length = (t + std::max(length, blur_at(t) / 16)) - t;
      auto first = stepped(now_.values, t + length, length);
      if (first && n == 0 && !run_.value_bounds.ranges.empty()) {
        Profile started = now_;
        started.values = *first;
        run_.value_bounds.admit_ends(context_.system, started);
        discrete_.confine(run_.value_bounds.ranges);
        first = stepped(now_.values, t + length, length);
      }
      const auto second = first ? stepped(*first, t + 2 * length, length) : std::nullopt;
      if (!first || !second) {
        if (is_last) break;
        continue;
      }
      dae_.observe(t + 2 * length, *second);
      std::vector<double> rates(second->size());
      std::ranges::transform(*second, *first, rates.begin(), std::minus());
      if (!is_last && !is_small(rates)) continue;
      for (double& rate : rates) rate /= length;
      now_.values = *second;
      if (t == 0) record_initial();
      run_.reached = t + 2 * length;
      stepper_->start(run_.reached, now_.values, rates, 100 * length);
      return true;
    }
    return false;
  }

  bool is_small(const std::vector<double>& change) const {
    const std::vector<double> sizes = sizes_of(discrete_.scheme(), now_.nodes, change);
    for (std::size_t j = 0; j < sizes.size(); ++j)
      if (context_.system.unknowns[j].evolves && sizes[j] > starting_change * dae_.scales()[j])
        return false;
    return true;
  }

  /// At t = 0 a function is its initial value, even where that contradicts a condition.
  void record_initial() {
    Profile initial = now_;
    assign_starts(context_.system, initial, true);
    if (plan_.times.front() == 0) run_.at_times.push_back(initial);
    if (!plan_.frames.empty()) run_.at_frames.push_back(initial);
  }

  bool advance(double end) {
    for (unsigned n_crawling = 0; run_.reached < end - blur_at(end) / 8;) {
      InterruptionScope::poll();
      if (context_.effort.operations > max_time_operations) run_.ending = Run::Ending::out_of_work;
      const double before = run_.reached;
      const double stop = std::min(next_stop(before), before + longest_step_);
      dae_.set_tolerance(step_tolerance_at(before));
      if (plan_.expects_growth) dae_.narrow_scales(now_.values);
      if (run_.ending != Run::Ending::done ||
          !stepper_->step(stop > end - 2 * blur_at(end) ? end : stop))
        return false;
      const double t = run_.reached = stepper_->time();
      stepper_->read(t, now_.values);
      dae_.observe(t, now_.values);
      look_for_instability(t, t - before);
      if (creeps_unresolved(t)) return false;
      // Within value bounds, a crossing is the solution's own, as in sin(u)/u.
      if (dae_.has_crossed_a_pole() && run_.value_bounds.ranges.empty()) return false;
      n_crawling = t - before < crawling_share * (t - started_) ? n_crawling + 1 : 0;
      if (!follow_growth(t) || n_crawling > max_crawling_steps) return false;
      record(t, true);
      if (++run_.n_steps % steps_per_look != 0 || t > next_time()) continue;
      // An error from long before the next time that is asked for has mostly faded by then.
      const double error = inspector_.look(now_, (t - started_) / (next_time() - started_));
      if (run_.n_steps % steps_per_check == steps_per_look && error <= rough_error)
        check_well_posed(context_.system, now_, t, plan_.times.back());
      if (context_.progress) context_.progress(plan_.task, t / plan_.times.back());
    }
    record(end, false);
    return true;
  }

  /// On a mesh that is too coarse, the discrete equations may need endless steps where the true
  /// ones do not.
  bool creeps_unresolved(double t) {
    if ((run_.n_steps + 1) % creeping_steps != 0) return false;
    const double gain = t - std::exchange(milestone_, t);
    if (gain > creeping_share * (t - started_) || inspector_.look(now_, 1) <= plan_.mesh_tolerance)
      return false;
    run_.ending = Run::Ending::unresolved;
    return true;
  }

  void look_for_instability(double t, double step) {
    const double until = plan_.times.back();
    const bool is_due =
        plan_.expects_growth &&
        (run_.n_steps % steps_per_check == 0 || step > 2 * looked_step_ || step < looked_step_ / 2);
    if (!is_due && t < looked_at_ + until / n_growth_looks) return;
    looked_at_ = t;
    looked_step_ = step;
    const double rate = instability_.rate_at(
        now_, t, dae_.scales(), std::max(least_folds / until, step_folds / (4 * step)));
    run_.has_met_growth |= rate > 0;
    if (plan_.expects_growth) longest_step_ = step_folds / rate;
  }

  /// Returns false on overflow.
  bool follow_growth(double t) {
    const double size =
        std::ranges::max(std::span(dae_.sizes()).first(context_.system.n_functions));
    if (size > growth_factor * grown_size_) {
      growth_times_ = {growth_times_[1], t};
      grown_size_ = size;
    }
    if (size > largest_size) run_.ending = Run::Ending::blown_up;
    return size <= largest_size;
  }

  /// Keeps the solution at each time up to `t` that is wanted.
  void record(double t, bool interpolates) {
    for (const bool is_frame : {false, true}) {
      const std::span<const double> times = is_frame ? plan_.frames : plan_.times;
      std::vector<Profile>& kept = is_frame ? run_.at_frames : run_.at_times;
      while (kept.size() < times.size() && times[kept.size()] <= t) {
        const double time = times[kept.size()];
        Profile& profile = kept.emplace_back(now_);
        if (interpolates) stepper_->read(time, profile.values);
        if (!is_frame) inspector_.look_at_result(profile);
      }
    }
  }

  /// As if they had acted for the whole run, in one implicit step.
  void measure_load_errors(double until) {
    run_.load_errors.assign(run_.sizes.size(), 0);
    const std::vector<double> errors = discrete_.right_side().errors();
    const std::vector<double> rates(discrete_.size());
    if (!errors.empty() &&
        dae_.linearise(run_.reached, now_.values.data(), rates.data(), 1 / until))
      run_.load_errors = response_to(discrete_, errors, true);
  }

  SolveContext& context_;
  const Schedule& schedule_;
  const Plan& plan_;
  Discretisation discrete_;
  Semidiscrete dae_;
  std::unique_ptr<Stepper> stepper_;
  Instability instability_;
  Profile now_;
  Run run_;
  Inspector inspector_;
  double started_ = 0;  ///< When the stepper last did.
  unsigned steps_at_start_ = 0;
  double milestone_ = 0;
  double looked_at_ = 0;  ///< For instability.
  double looked_step_ = 0;
  double longest_step_ = infinity;
  double grown_size_ = 0;
  std::array<double, 2> growth_times_{};  ///< When the solution last reached such a size, twice.
};

}  // namespace

Run run_through_time(SolveContext& context, const CollocationScheme& scheme,
                     const Schedule& schedule, const Plan& plan) {
  return Runner(context, scheme, schedule, plan).run();
}

}  // namespace primitiva::internal::typed
