#pragma once

#include "problems/equations/jet.h"

namespace primitiva::internal::typed {

/// For an unknown u of the second order in time, whose u_tt is so far the rate of `velocity`.
/// Returns what that unknown stands for, and rewrites the formulas and its `start` to match. That
/// is u_t or, where an equation holds u_xxtt too, all that is differentiated by t once more.
/// `sides` has the two of each equation in turn.
Algebra::Id introduce_velocity(Algebra& algebra, unsigned unknown, unsigned velocity,
                               std::span<Algebra::Id* const> sides,
                               std::span<Algebra::Id* const> others, Algebra::Id& start);

}  // namespace primitiva::internal::typed
