#pragma once

#include "problems/equations/fluxes.h"
#include "problems/equations/system.h"

namespace primitiva::internal::typed {

inline constexpr std::size_t max_point_loads = 1000;

/// Takes the deltas out of the rows, and adds the jumps that they cause to the system. Throws where
/// those are ambiguous.
void take_jumps(Algebra& algebra, FluxForm& form, System& system);

}  // namespace primitiva::internal::typed
