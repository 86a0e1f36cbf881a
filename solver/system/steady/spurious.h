#pragma once

// Ways in which the discrete equations can hold on every mesh, though the problem's do not. Each
// function gives the place, if there is one.

#include "solver/system/adaptivity/error_scales.h"

namespace primitiva::internal::typed {

/// An equation such as u'^2 = 1 has several roots for its highest derivative, and the profile
/// passes from one to another at a node. The equations may jump only at the required nodes.
std::optional<double> change_of_root(const System& system, const Profile& profile,
                                     const std::vector<double>& required_nodes);

/// A denominator changes its sign with the unknowns, where the quotient is unbounded.
std::optional<double> crossed_pole(const System& system, const Profile& profile);

/// At a singular end, a derivative meets its condition only by a jump within the last cell, however
/// narrow that is.
std::optional<double> unmet_condition(const System& system, const Profile& coarser,
                                      const Profile& finer);

/// The conditions at an infinite end of a linear problem select nothing: a solution that grows from
/// the cut inwards meets them in the limit, and could be added. The profile has that `degree`.
std::optional<double> idle_end(const System& system, const Sources& sources, const Profile& profile,
                               unsigned degree, bool has_settled);

/// An eigenfunction is under this share of its size where the equations oscillate. No mesh resolves
/// such a well, so none shows whether it has the same eigenvalue.
std::optional<double> empty_well(const System& system, const Profile& profile,
                                 const ErrorScales& error_scales, double share);

}  // namespace primitiva::internal::typed
