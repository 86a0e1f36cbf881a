#pragma once

#include "problems/equations/fluxes.h"
#include "problems/equations/system.h"

namespace primitiva::internal::typed {

/// The problem as α u'' + β u' + γ u = f, if it is one. The conditions hold no prime.
std::optional<LinearForm> linear_form(Algebra& algebra, const FluxForm& form,
                                      const Formulas& formulas, Interval domain);

}  // namespace primitiva::internal::typed
