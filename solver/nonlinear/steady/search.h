#pragma once

#include "solver/nonlinear/steady/refiner.h"

namespace primitiva::internal::typed {

struct Found {
  Profile profile;
  Settled settled;  ///< It is roughly right at least.
  std::vector<std::string> warnings;
};

/// A solution on the workshop's range: from `near`, if that is given; from the guess; by
/// continuation; or from other starts. Throws, with what was tried, if none is found.
Found search(Workshop& shop, double tolerance, const Profile* near);

}  // namespace primitiva::internal::typed
