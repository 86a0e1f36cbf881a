#pragma once

#include <primitiva/box.h>

#include <algorithm>
#include <cmath>

#include "core/doubles.h"

/// Points and directions in space.
namespace primitiva::internal {

/// A box in space. The ranges of axes that are not used are 0.
using Ranges = std::array<Interval, 3>;

inline constexpr Ranges empty_box{
    {{infinity, -infinity}, {infinity, -infinity}, {infinity, -infinity}}};

inline Coordinates operator+(const Coordinates& a, const Coordinates& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Coordinates operator-(const Coordinates& a, const Coordinates& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Coordinates operator*(double factor, const Coordinates& a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}
inline double inner(const Coordinates& a, const Coordinates& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Coordinates cross(const Coordinates& a, const Coordinates& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline double length(const Coordinates& a) { return std::sqrt(inner(a, a)); }
inline bool is_finite(const Coordinates& a) {
  return std::isfinite(a[0]) && std::isfinite(a[1]) && std::isfinite(a[2]);
}

inline Interval hull(Interval a, Interval b) {
  return {std::min(a.lo, b.lo), std::max(a.hi, b.hi)};
}
/// Its `lo` is above its `hi` if there is none.
inline Interval overlap(Interval a, Interval b) {
  return {std::max(a.lo, b.lo), std::min(a.hi, b.hi)};
}
inline void widen(Ranges& box, const Coordinates& point) {
  for (unsigned axis = 0; axis < 3; ++axis) box[axis] = hull(box[axis], {point[axis], point[axis]});
}
inline bool meet(Interval a, Interval b) { return a.lo <= b.hi && b.lo <= a.hi; }
inline Interval padded(Interval range, double by) { return {range.lo - by, range.hi + by}; }

}  // namespace primitiva::internal
