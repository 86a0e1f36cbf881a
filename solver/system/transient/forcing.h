#pragma once

#include <deque>

#include "solver/system/discrete/sources.h"
#include "solver/system/transient/radau.h"

namespace primitiva::internal::typed {

/// The time of a stage. The last lies just before the step's end, where something may jump.
double stage_time(const Radau& radau, Interval step, unsigned stage);
/// The same just after its start.
double starting_time(Interval step);

/// A formula in t alone.
struct TimeFunction {
  /// With an integrator, these are the values of the polynomial that has its moments over the step,
  /// up to the degree s − 2, and its value at the end.
  void at_stages(const Radau& radau, Interval step, std::span<double> values) const;

  Tape formula;
  std::shared_ptr<const LoadIntegrator> integrator;
  double noise = 0;  ///< Of the integrals that the integrator gives.
};

/// A relation whose parts in t alone are further variables, after its coefficients.
struct TimedRelation {
  const Relation* relation = nullptr;
  Tape tape;
  std::vector<const TimeFunction*> parts;
  bool has_timed_slopes = false;
};

/// The functions of time of one problem, each integrated once for all runs and steps.
class Forcing {
public:
  explicit Forcing(double until) : until_(until) {}

  /// The result lives as long as this. Only what enters linearly may go `by_moments`.
  const TimeFunction* function_of(Tape formula, bool by_moments);
  /// `x` is given where the relation holds at one fixed place. It must outlive the result.
  TimedRelation timed(const Relation& relation, std::optional<double> x = std::nullopt);

  /// The first time after t at which one of those so far may jump or start a feature, or the last.
  double next_landmark(double t) const;
  /// The integrators' errors, as a share of the integrals of the functions' sizes.
  double error_share() const { return error_share_; }
  /// Positive if a function is singular at t = 0 and all have integrals. One step then goes to this
  /// time, as rates would overflow in shorter ones.
  double first_instant() const { return has_sampled_ ? 0 : first_instant_; }

private:
  double until_;
  std::deque<std::pair<TimeFunction, bool>> functions_;
  std::vector<double> landmarks_;
  double error_share_ = 0;
  double first_instant_ = 0;
  bool has_sampled_ = false;
};

}  // namespace primitiva::internal::typed
