#pragma once

#include <primitiva/interval.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>

namespace primitiva::internal {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// The spacing of doubles at x.
inline double ulp(double x) { return std::nextafter(std::abs(x), infinity) - std::abs(x); }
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

/// Unlike `std::max`, this never hides a NaN.
inline double max_or_nan(double a, double b) { return a >= b || std::isnan(a) ? a : b; }

/// Over the length of `a`.
inline double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Kahan's sum, whose round-off does not grow with the number of terms.
class CompensatedSum {
public:
  CompensatedSum(double start = 0) : sum_(start) {}

  void add(double term) {
    const double corrected = term - excess_;
    const double next = sum_ + corrected;
    excess_ = (next - sum_) - corrected;
    sum_ = next;
  }
  void scale(double factor) {
    sum_ *= factor;
    excess_ *= factor;
  }
  double value() const { return sum_; }

private:
  double sum_;
  double excess_ = 0;
};

class Stopwatch {
public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace primitiva::internal
