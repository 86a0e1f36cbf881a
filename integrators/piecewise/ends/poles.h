#pragma once

#include <primitiva/interval.h>

#include "integrators/core/sampler.h"

namespace primitiva::internal {

/// Throws if a formula has a pole or a tail that cannot be integrated, or a stretch on which it is
/// no number, however small a factor hides that.
void refuse_poles(const Sampler& source, Interval domain);

}  // namespace primitiva::internal
