#pragma once

#include <primitiva/interval.h>

#include <vector>

namespace primitiva::internal {

/// A cell has at least this share of its mesh, so that its width to the power of the equation's
/// order stays within the range of doubles.
inline constexpr double fourth_order_share = 1e-60;
inline constexpr double second_order_share = 1e-100;

/// The narrowest cell that is ever made at x, in a mesh of the width `reach`.
double least_width(double x, double reach, double share = fourth_order_share);

/// The points, in order, with the range's ends and without those that are outside or crowd another.
/// Those that are `kept` ascend, and win.
std::vector<double> as_mesh(Interval range, std::vector<double> points,
                            const std::vector<double>& kept = {},
                            double share = fourth_order_share);

}  // namespace primitiva::internal
