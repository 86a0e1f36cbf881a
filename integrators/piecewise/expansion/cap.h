#pragma once

#include <primitiva/weights.h>

namespace primitiva::internal {

/// A cap with this exponent jumps to its mass at once. It closes an endless oscillation, where that
/// is the best guess for the integral, and where f itself is not known.
inline constexpr double abrupt = 1e15;

/// ∫ f from the cap's left end to x, by its power law.
double cap_integral(const Cap& cap, double x);
/// f(x) by the cap's power law.
double cap_density(const Cap& cap, double x);
/// Where the mass of `part` of the cap is taken to sit; `part` is finite.
double cap_centroid(const Cap& cap, Interval part);

}  // namespace primitiva::internal
