#pragma once

#include <numeric>
#include <span>

namespace primitiva::internal {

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

}  // namespace primitiva::internal
