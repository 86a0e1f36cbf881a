#pragma once

#include "solver/system/transient/run.h"

namespace primitiva::internal::typed {

inline constexpr std::size_t max_cells_in_time = 20'000;

/// The nodes that every mesh of a run has, and that never move.
std::vector<double> fixed_nodes(const System& system, const Sources& sources, const Plan& plan);

/// The initial values, on a mesh that resolves them and has the `kept` nodes. Throws if one is
/// unbounded.
Profile first_profile(const CollocationScheme& scheme, const Plan& plan,
                      const std::vector<double>& kept);

}  // namespace primitiva::internal::typed
