#pragma once

#include "integrators/training/family/members.h"

namespace primitiva::internal {

/// Ascending values of parameter j, its ends among them, between which the family changes on one
/// scale. They are graded where a rate or a width spans decades, or f nears a singular member.
std::vector<double> find_knots(Members& members, std::size_t j, double tolerance);

}  // namespace primitiva::internal
