#pragma once

#include "problems/equations/fluxes.h"
#include "problems/equations/system.h"

namespace primitiva::internal::typed {

/// The conditions that `bounded` stands for at one end, for the function `unknown`. `equations` are
/// those that were typed, without primes. Throws if the word does not single out one solution
/// there.
std::vector<Algebra::Id> bounded_conditions(Algebra& algebra, const Statement& statement,
                                            const System& system, const FluxForm& form,
                                            std::span<const Algebra::Id> equations,
                                            unsigned unknown, bool is_right);

}  // namespace primitiva::internal::typed
