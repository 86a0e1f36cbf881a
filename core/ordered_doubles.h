#pragma once

#include <primitiva/interval.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>

/// Doubles numbered in ascending order, so that bisection ends within 64 steps on any range.
namespace primitiva::internal {

inline std::int64_t rank_of(double x) {
  const auto magnitude = std::bit_cast<std::int64_t>(std::abs(x));
  return x < 0 ? -magnitude : magnitude;
}

inline double double_at(std::int64_t rank) {
  return rank < 0 ? -std::bit_cast<double>(-rank) : std::bit_cast<double>(rank);
}

inline double step_doubles(double x, std::int64_t steps) { return double_at(rank_of(x) + steps); }

/// The number of steps from `lo` to `hi`.
inline std::uint64_t doubles_between(Interval range) {
  return static_cast<std::uint64_t>(rank_of(range.hi)) -
         static_cast<std::uint64_t>(rank_of(range.lo));
}

inline double median_double(Interval range) {
  return double_at(std::midpoint(rank_of(range.lo), rank_of(range.hi)));
}

/// Where `size` is least in a range in which it falls and then rises, by ternary search. The
/// usual count of steps narrows the range to 1e-21 of itself.
template <class Size>
double lowest_point(Interval range, const Size& size, int max_steps = 120) {
  for (int step = 0; step < max_steps && doubles_between(range) > 2; ++step) {
    const double left = std::max(range.lo + range.width() / 3, step_doubles(range.lo, 1));
    const double right = std::min(range.hi - range.width() / 3, step_doubles(range.hi, -1));
    if (size(left) < size(right))
      range.hi = right;
    else
      range.lo = left;
  }
  return range.lo + range.width() / 2;
}

}  // namespace primitiva::internal
