#pragma once

#include "solver/system/discrete/measures.h"
#include "solver/system/transient/forcing.h"

namespace primitiva::internal::typed {

/// How near a stop came to holding, before it did or the run ended.
struct Approach {
  double time = 0;
  double share = std::numeric_limits<double>::infinity();  ///< Of the largest gap.
};

/// Finds where the stop of a system first holds, from the polynomials of each step. The arguments
/// must outlive it.
class StopSearch {
public:
  /// Throws if it holds from the start. That `is_rough` if it misses a condition on a value.
  StopSearch(const System& system, const Quantity& stop, const Radau& radau, Forcing& forcing,
             const Profile& start, bool is_rough);

  /// The share of the step at which it first holds. It is 0 if that may be at once after a
  /// landmark. `stage` gives each stage's profile.
  std::optional<double> search(Interval time, bool is_at_landmark,
                               const std::function<const Profile&(unsigned)>& stage);
  /// Goes on from the end of the step that was last searched.
  void accept();
  /// For a gap that has leapt across 0 as the conditions set in. Throws unless it is an equality's.
  void pass_first_leap();

  /// `has_stopped` leaves out the last approach, which ended in the stop.
  Approach nearest(bool has_stopped) const;

private:
  /// The measures, and then t.
  std::vector<double> point_at(double share) const;
  double gap_at(double share) const;
  bool holds_at(double share) const;
  bool may_hold(Interval shares) const;
  std::optional<double> first_in(Interval shares, int& n_parts) const;

  const System& system_;
  const Quantity& stop_;
  const Radau& radau_;
  std::vector<double> starts_;  ///< Of the measures.
  std::vector<bool> may_be_unbounded_;
  double sign_ = 1;  ///< That of the gap until it holds.
  Interval time_;    ///< Of the step that is searched.
  double step_sign_ = 1;
  std::vector<double> places_;
  std::vector<std::vector<double>> values_;         ///< Of the measures, at each of those.
  std::vector<std::pair<double, double>> samples_;  ///< The times and gaps of the last search.
  double largest_ = 0;
  double peak_ = 0;   ///< Since the last approach.
  Approach falling_;  ///< These two hold gaps, not their shares.
  Approach nearest_;
};

}  // namespace primitiva::internal::typed
