#pragma once

#include "integrators/models/box/radial_weights.h"

namespace primitiva::internal {

struct OutlinePiece {
  Interval depth;
  Outline outline;
};

/// Follows the r beyond which g(r, z) is 0, by a polynomial for its square on each of some ranges
/// of z. Ranges on which g is 0 are left out. Where no few polynomials will do, the outline is the
/// radius, and the fit of g then has to deal with what lies inside it.
std::vector<OutlinePiece> find_outlines(const BoxIntegrand& g, double radius, Interval depth);

}  // namespace primitiva::internal
