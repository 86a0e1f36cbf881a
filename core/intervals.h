#pragma once

#include <primitiva/interval.h>
#include <vector>
#include "core/doubles.h"

namespace primitiva::internal {

inline double largest_abs(Interval range) {
  return std::max(std::abs(range.lo), std::abs(range.hi));
}
inline double ulp(Interval range) { return ulp(largest_abs(range)); }
inline double centre(Interval range) { return range.lo + 0.5 * range.width(); }
inline Interval between(double a, double b) { return {std::min(a, b), std::max(a, b)}; }

/// Maps `range` to [-1, 1]. Differences from the ends keep their digits far from 0.
inline double to_local(Interval range, double x) {
  return ((x - range.lo) - (range.hi - x)) / range.width();
}
inline double from_local(Interval range, double t) {
  const double half = 0.5 * range.width();
  return t < 0 ? range.lo + half * (1 + t) : range.hi - half * (1 - t);
}

/// `count` even steps across a finite range, its ends included.
inline std::vector<double> even_steps(Interval range, std::size_t count) {
  std::vector<double> points(count);
  for (std::size_t i = 0; i < count; ++i)
    points[i] = from_local(range, 2 * static_cast<double>(i) / static_cast<double>(count - 1) - 1);
  return points;
}

}  // namespace primitiva::internal
