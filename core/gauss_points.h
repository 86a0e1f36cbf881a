#pragma once

#include <span>
#include <vector>

namespace primitiva::internal {

/// The ascending points of a Gauss rule on [-1, 1], and then its weights.
std::vector<double> gauss_points_and_weights(unsigned n_points);

/// Rules of up to this many points are made by the build, since a small solve would feel it.
inline constexpr unsigned max_built_gauss_points = 32;

namespace built {
/// `gauss_points_and_weights` of 1, 2 and so on, one after the other.
std::span<const double> gauss_rules();
}  // namespace built

}  // namespace primitiva::internal
