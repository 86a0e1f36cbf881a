#pragma once

#include "integrators/family/family_weights.h"
#include "integrators/training/family/members.h"

namespace primitiva::internal {

/// Spans that tile `range`, each a deep network with x and the parameters as its inputs. The span
/// with the largest error is cut in two until all add up to `allowed`, cutting stops helping, or
/// the time is spent. Errors are shares of each member's ∫|f|, or of `least_scale` if that is more.
std::vector<Span> train_deep_spans(Members& members, Interval range, double least_scale,
                                   double allowed, std::uint64_t seed);

}  // namespace primitiva::internal
