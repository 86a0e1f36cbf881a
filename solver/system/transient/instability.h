#pragma once

#include "solver/system/discrete/newton.h"

namespace primitiva::internal::typed {

/// Finds how fast a small disturbance of the solution grows. Long implicit steps would damp it.
class Instability {
public:
  /// All must outlive it.
  Instability(const CollocationScheme& scheme, const Sources& sources, Effort& effort);

  /// In e-folds for a unit of time, or 0 if it is under `least`. `scales` has each unknown's.
  double rate_at(const Profile& profile, double t, std::span<const double> scales, double least);

private:
  const CollocationScheme& scheme_;
  const Sources& sources_;
  Effort& effort_;
  std::optional<Discretisation> discrete_;
  std::vector<double> mode_;  ///< The last that grew fastest.
};

}  // namespace primitiva::internal::typed
