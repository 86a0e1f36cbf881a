#pragma once

#include "integrators/models/family/family_weights.h"
#include "integrators/training/family/members.h"

namespace primitiva::internal {

/// The fast recipe for a family: modes for x, then for each parameter, then the core that joins
/// them, from samples of f on the small grid where the modes' skeletons cross. Each step keeps
/// within `tolerance` on the members that it sees, the `pilots` among them.
FamilyWeights train_products(Members& members, const std::vector<Pilot>& pilots, double tolerance);

}  // namespace primitiva::internal
