#pragma once

#include "problems/formula/tape.h"

namespace primitiva::internal {

/// Whether the step has overflowed or underflowed in quadruple precision.
bool leaves_range(const Node& node, Quad value, Quad a, Quad b);

/// f(x) where a step does so. Its logarithm is carried on, so cosh(x)^−0.0001 holds for any x. NaN
/// where the result rests on a value that is lost.
Quad evaluate_beyond_range(const Tape& tape, double x);

}  // namespace primitiva::internal
