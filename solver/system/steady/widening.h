#pragma once

#include "solver/system/steady/search.h"

namespace primitiva::internal::typed {

/// Carries a solution over to a wider range of an infinite domain, in shorter steps if need be, and
/// gives the context that range's required nodes. If it returns false, both are as far as it came.
bool extend(SolveContext& context, Found& found, Interval range, double mesh_tolerance);

/// Moves the cut outwards until that changes nothing. Returns the error that is left, as a share.
double widen(SolveContext& context, Found& found, double tolerance, double mesh_tolerance);

}  // namespace primitiva::internal::typed
