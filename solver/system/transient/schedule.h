#pragma once

#include "solver/system/discrete/sources.h"

namespace primitiva::internal::typed {

/// What the formulas in t show beforehand.
struct Schedule {
  /// Ascending times, the last of which ends the run. No step may pass over two of them, so none
  /// passes over a pulse.
  std::vector<double> marks;
  /// Ascending times at which something jumps, so that the stepper must start afresh.
  std::vector<double> jumps;
  /// Points that a mesh needs, to see what changes in both x and t.
  std::vector<double> breaks;
};

Schedule schedule_of(const System& system, const Sources& sources, Interval range, double until);

/// A jump in time lies within this distance of where it is said to be.
double blur_at(double t);

}  // namespace primitiva::internal::typed
