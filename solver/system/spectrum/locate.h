#pragma once

#include "solver/system/spectrum/discrete_pencil.h"

namespace primitiva::internal::typed {

struct Located {
  std::vector<Complex> values;
  bool is_whole = true;  ///< If not, they are those nearest to the shift.
};

/// The finite eigenvalues of the discrete equations: all of them, or on a large mesh some times as
/// many as are wanted. Those far from the shift have fewer digits, and may be round-off.
/// `needs_all` raises the size up to which all are given.
Located locate(const DiscretePencil& pencil, Complex shift, std::size_t n_wanted, bool needs_all);

/// Rough places of eigenvalues beyond `first`, in the direction of `step`: from a small share of
/// that step to ten billion times it. Some may be no eigenvalues.
std::vector<Complex> probe_beyond(const DiscretePencil& pencil, double first, double step);

}  // namespace primitiva::internal::typed
