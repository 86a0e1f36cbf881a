#pragma once

#include "integrators/models/box/radial_weights.h"

/// A function of r as one of ρ = r² / U, with all that a formula can tell about itself. What is
/// smooth in the plane is smooth in ρ, and ∫ g dρ is its integral over the plane, but for πU.
namespace primitiva::internal {

Integrand in_squared_radius(const Integrand& g, double radius);
/// Of ρ and z.
BoxIntegrand in_squared_radius(const BoxIntegrand& g, const Outline& outline);

}  // namespace primitiva::internal
