#pragma once

#include <cmath>
#include <numeric>
#include <span>

namespace primitiva::internal {

/// Over the length of `a`.
inline double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Σ|value|.
inline double size_of(std::span<const double> values) {
  return std::transform_reduce(values.begin(), values.end(), 0.0, std::plus(),
                               [](double value) { return std::abs(value); });
}

/// Kahan's sum, whose round-off does not grow with the number of terms.
template <class Real>
class KahanSum {
public:
  KahanSum(Real start = 0) : sum_(start) {}

  void add(Real term) {
    const Real corrected = term - excess_;
    const Real next = sum_ + corrected;
    excess_ = (next - sum_) - corrected;
    sum_ = next;
  }
  void scale(Real factor) {
    sum_ *= factor;
    excess_ *= factor;
  }
  Real value() const { return sum_; }

private:
  Real sum_;
  Real excess_ = 0;
};

using CompensatedSum = KahanSum<double>;

}  // namespace primitiva::internal
