#pragma once

#include "integrators/family/family_weights.h"
#include "integrators/training/family/members.h"

namespace primitiva::internal {

/// Spans that tile `range`, each a deep network with x and the parameters as its inputs. The span
/// with the largest error is halved until all add up to `allowed`, halving stops helping, or the
/// time is spent.
std::vector<Span> train_deep_spans(Members& members, Interval range, double allowed,
                                   std::uint64_t seed);

}  // namespace primitiva::internal
