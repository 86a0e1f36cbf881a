#pragma once

#include "solver/nonlinear/space/profile.h"

namespace primitiva::internal::typed {

/// Throws if, frozen in some cell at the time t, the equations let disturbances grow the
/// faster the finer they are, or an end has conditions for what leaves through it.
void check_well_posed(const System& system, const Profile& profile, double t, double until);

}  // namespace primitiva::internal::typed
