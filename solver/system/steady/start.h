#pragma once

#include "solver/system/discrete/scheme.h"

namespace primitiva::internal::typed {

/// Sets each unknown that has a guess, an initial value or a starting value to that. Throws if it
/// is not finite.
void assign_starts(const System& system, Profile& profile, bool only_if_it_evolves = false);

/// What the unknowns without a guess are made of, before the conditions are met.
struct Seed {
  double level = 0;
  double bump = 0;  ///< The height of an arch over the range, as a share of their size, or of 1.
  /// A condition on a high derivative can make a polynomial far larger than the solution.
  bool meets_conditions = true;
  /// The same for the power of x that makes each highest derivative a constant.
  double ramp = 0;
};

/// The guesses, and for the other functions the polynomials of the lowest degree that meet the
/// conditions with them.
Profile first_guess(const CollocationScheme& scheme, std::vector<double> nodes, Seed seed);

}  // namespace primitiva::internal::typed
