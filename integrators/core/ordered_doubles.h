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

}  // namespace primitiva::internal
