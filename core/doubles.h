#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace primitiva::internal {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Points that a user typed are meant to be the same if they are within this many doubles.
inline constexpr double same_point_doubles = 4;

/// The spacing of doubles at x.
inline double ulp(double x) { return std::nextafter(std::abs(x), infinity) - std::abs(x); }

inline bool is_same_point(double typed, double x) {
  return std::abs(typed - x) <= same_point_doubles * ulp(x);
}

/// Unlike `std::max`, this never hides a NaN.
inline double max_or_nan(double a, double b) { return a >= b || std::isnan(a) ? a : b; }

}  // namespace primitiva::internal
