#pragma once

#include "solver/system/discrete/scheme.h"

namespace primitiva::internal::typed {

/// What the functions of the unknowns do along a solution.
struct HiddenFeatures {
  /// For each cell, whether one of them may switch, step or peak where no Gauss point sees it.
  /// Empty if the equations have no such function.
  std::vector<bool> is_hiding;
  /// A point at which a root is taken of something negative, beyond the tolerance.
  std::optional<double> negative_root;
};

HiddenFeatures find_hidden_features(const System& system, const Profile& profile, double t,
                                    double tolerance);

}  // namespace primitiva::internal::typed
