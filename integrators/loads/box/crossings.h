#pragma once

#include "integrators/loads/box/cell_map.h"

namespace primitiva::internal {

/// Where the source is not smooth: the coordinate `axis` has this value.
struct Plane {
  unsigned axis = 0;
  double value = 0;
};

/// An integral along the last of `directions` is of one over the others, which run across the part.
/// These are the ascending points at which that is not smooth, with the part's ends: where a plane
/// crosses an edge, or several planes meet. Any other coordinate is as in `s`.
std::vector<double> smooth_ranges(const CellMap& map, const Ranges& part,
                                  std::span<const Plane> planes,
                                  std::span<const unsigned> directions, Coordinates s);

}  // namespace primitiva::internal
