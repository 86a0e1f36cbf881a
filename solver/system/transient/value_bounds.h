#pragma once

#include "solver/system/discrete/scheme.h"

namespace primitiva::internal::typed {

/// A front that a mesh cannot yet follow overshoots, to where a diffusivity or a capacity may
/// vanish. So the equations may see each unknown only within a range, for as long as the resolved
/// solution keeps to that by itself.
struct ValueBounds {
  /// Those of the initial values, for the unknowns that diffuse.
  static ValueBounds around(const System& system, const Profile& initial);

  /// Makes room for the values that conditions give at the ends.
  void admit_ends(const System& system, const Profile& profile);
  /// Moves each that an unknown passes by more than its slack out to 0, or else removes it. Returns
  /// whether there was one.
  bool yield_to(const Profile& profile, std::span<const double> slacks);

  std::vector<Interval> ranges;  ///< For each function, or none.
};

}  // namespace primitiva::internal::typed
