#pragma once

#include "solver/system/transient/transient.h"

namespace primitiva::internal::typed {

/// Where a front could not be followed as it stands.
struct Shock {
  double time = 0;
  double speed = 0;                   ///< The fastest of the flow, or 0 if that is not known.
  std::optional<double> diffusivity;  ///< The largest, of diffusion that ceases somewhere.
};

/// The solution with a small viscosity. Its estimate adds the distance from one with a larger
/// viscosity. Where a flow goes both ways and stays smooth, the viscosity falls until that is
/// within the tolerance.
History solve_with_viscosity(const System& system, const Shock& shock,
                             const TransientOptions& options);

}  // namespace primitiva::internal::typed
