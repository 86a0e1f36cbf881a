#pragma once

#include "solver/nonlinear/steady/search.h"

namespace primitiva::internal::typed {

/// Carries a solution over to a wider range of an infinite domain, in shorter steps if need be, and
/// gives the workshop that range's anchors. If it returns false, both are as far as it came.
bool extend(Workshop& shop, Found& found, Interval range, double mesh_tolerance);

/// Moves the cut outwards until that changes nothing. Returns the error that is left, as a share.
double widen(Workshop& shop, Found& found, double tolerance, double mesh_tolerance);

}  // namespace primitiva::internal::typed
