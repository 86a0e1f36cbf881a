#pragma once

#include "solver/nonlinear/steady/refiner.h"

namespace primitiva::internal::typed {

struct Marched {
  std::optional<Profile> profile;
  double reached = 0;  ///< Where it stopped, if there is none.
};

/// Solves a problem whose conditions are all at one end stretch by stretch, away from that end.
Marched march(Workshop& shop, double tolerance);

}  // namespace primitiva::internal::typed
