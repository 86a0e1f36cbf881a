#pragma once

#include "solver/system/space/profile.h"

namespace primitiva::internal::typed {

/// Throws if, frozen in some cell at the time t, the equations let disturbances grow the
/// faster the finer they are, or an end has conditions for what leaves through it.
void check_well_posed(const System& system, const Profile& profile, double t, double until);

/// How the equations treat very short waves.
enum class Waves {
  damped,
  carried,    ///< Undamped, at a speed that has a limit.
  dispersed,  ///< Undamped, and the shorter the faster.
};

Waves waves_in(const System& system, const Profile& profile);

/// Roughly the fastest that a disturbance can grow: in the frozen equations, or by a condition that
/// feeds it.
double growth_bound(const System& system, const Profile& profile, double t);

}  // namespace primitiva::internal::typed
