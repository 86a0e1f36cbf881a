#pragma once

#include "solver/system/steady/refiner.h"

namespace primitiva::internal::typed {

/// Solves a problem with all of its conditions at one end, stretch by stretch. Empty for any other
/// problem, or if the first stretch fails. Throws, with the place, if a later one does.
std::optional<Profile> march(SolveContext& context, double tolerance);

}  // namespace primitiva::internal::typed
