#pragma once

#include <primitiva/driver.h>

#include "problems/equations/system.h"

/// One problem in the form that each solver takes.
namespace primitiva::internal {

/// With `may_be_linear`, the system holds only its `linear` form if it has one.
std::shared_ptr<const typed::System> system_of(const Equations& equations, bool has_time,
                                               bool may_be_linear);

/// The request, with that form as its problem.
SolveRequest as_linear(SolveRequest request, const typed::LinearForm& form);

/// That of a request for a `Problem`. Null unless its coefficients and its source are formulas.
std::shared_ptr<const typed::System> as_system(const SolveRequest& request);

}  // namespace primitiva::internal
