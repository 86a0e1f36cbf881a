#pragma once

#include <primitiva/antiderivative.h>

namespace primitiva::internal {

/// The model's domain, with each infinite end cut off where `tail_share` of ∫|f| lies beyond.
Interval range_without_tails(const Antiderivative& model, double tail_share);

}  // namespace primitiva::internal
