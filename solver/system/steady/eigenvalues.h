#pragma once

// Starts for problems with unknown constants.

#include "solver/system/steady/refiner.h"

namespace primitiva::internal::typed {

std::size_t n_constants(const System& system);

/// Moves the first cut of an infinite domain out to where a solution has died away, with the
/// constants at their starting values. If there is no such place, it stays.
void make_room_for_a_mode(SolveContext& context);

/// The functions that go with the constants of `start`. They meet all conditions but as many as
/// there are constants, from the condition `first` on.
std::optional<Profile> with_constants_held(SolveContext& context, const Profile& start,
                                           std::size_t first);

}  // namespace primitiva::internal::typed
