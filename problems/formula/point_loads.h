#pragma once

#include <primitiva/point_load.h>
#include "problems/formula/tape.h"

namespace primitiva::internal {

/// δ(argument) as a load of weight 1 / |slope|. Throws unless the argument is linear in x.
PointLoad unit_load(const Tape& argument);

struct SplitSource {
  Tape spread;  ///< What is left without the deltas.
  std::vector<PointLoad> point_loads;
};

/// Throws unless each delta has an argument that is linear in x, and is only added to the rest,
/// multiplied or divided.
SplitSource split_point_loads(const Tape& tape);

}  // namespace primitiva::internal
