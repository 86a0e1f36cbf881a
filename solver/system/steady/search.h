#pragma once

#include "solver/system/steady/refiner.h"

namespace primitiva::internal::typed {

struct Found {
  Profile profile;
  Settled settled;  ///< It is roughly right at least.
  std::vector<std::string> warnings;
};

/// A solution on the context's range: from `near`, if that is given; from the guess; by
/// continuation; or from other starts. Throws, with what was tried, if none is found.
Found search(SolveContext& context, double tolerance, const Profile* near);

}  // namespace primitiva::internal::typed
