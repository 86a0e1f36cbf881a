#pragma once

#include "integrators/models/family/family_weights.h"
#include "integrators/training/family/members.h"

namespace primitiva::internal {

/// Pieces that tile `range`, each a deep network with x and the parameters as its inputs. The piece
/// with the largest error is cut in two until all add up to `allowed`, cutting stops helping, or
/// the time is spent. Errors are shares of each member's ∫|f|, or of `least_scale` if that is more.
std::vector<FamilyPiece> train_deep_pieces(Members& members, Interval range, double least_scale,
                                           double allowed, std::uint64_t seed);

}  // namespace primitiva::internal
