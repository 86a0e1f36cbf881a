#pragma once

#include <primitiva/integrand.h>
#include <primitiva/interval.h>

#include "problems/formula/tabulated.h"

namespace primitiva::internal {

/// A table of polynomials that stands in for a bounded callable on a finite range. It matches f to
/// round-off, relative to the size that f has in each place. Throws if f is not finite, or too
/// rough.
std::shared_ptr<const Tabulated> interpolant_of(const Integrand& f, Interval range,
                                                const std::string& name);

}  // namespace primitiva::internal
