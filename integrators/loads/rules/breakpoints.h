#pragma once

#include "integrators/loads/rules/patch.h"

namespace primitiva::internal {

struct Breakpoint {
  double at = 0;
  bool is_tangent = false;  ///< The integral may go as a square root beside it.
};

struct Breakpoints {
  std::vector<Breakpoint> points;
  bool is_complete = true;  ///< Otherwise the search gave up along a jump or a kink.
};

/// Ascending and distinct, with 0 and 1.
std::vector<Breakpoint> in_order(std::vector<Breakpoint> found);

/// Nothing can hide between the points of a rule on a range of the variable that is this short. It
/// is 0 where the source jumps or has a kink, or has an outline that may narrow it.
double smooth_step(const Patch& patch, unsigned variable, const TabledSource& source);

/// The integral over a patch's variables below `variable` is a function of that one. These are the
/// ascending points, with 0 and 1, between which that function is smooth and hides nothing: where
/// the surfaces on which the source has a knot cross an edge, meet each other, or touch a slice.
Breakpoints find_breakpoints(const Patch& patch, unsigned variable, const TabledSource& source);

}  // namespace primitiva::internal
