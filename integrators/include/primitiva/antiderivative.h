#pragma once

#include <primitiva/weights.h>

#include <memory>
#include <span>

namespace primitiva {

namespace internal {
class Networks;
}

/// The trained networks N1(x) = ∫ f and N2(x) = ∫ x f, both from the domain's left end.
/// Immutable, cheap to copy and safe to share between threads. A point outside the domain throws.
class Antiderivative {
public:
  /// Throws if the weights do not fit together.
  explicit Antiderivative(Weights weights);

  /// N1(x).
  double operator()(double x) const;
  /// N2(x). The domain must be finite.
  double n2(double x) const;
  /// N1'(x), the fitted f. It is NaN beyond the last piece of an endless oscillation.
  double derivative(double x) const;
  /// The first x at which N1 takes each of `values`; 0 and the total give the ends. Throws if f
  /// changes sign, if a value is not taken, or if N1 is so flat there that its error leaves x in
  /// doubt. `evaluate_model` then gives the best x, as `inaccurate`.
  std::vector<double> inverse(std::span<const double> values) const;

  Interval domain() const;
  /// Estimates the largest absolute error of N1.
  double error_estimate() const;
  std::size_t n_weights() const;
  const Weights& weights() const;

private:
  friend class internal::Networks;
  std::shared_ptr<const internal::Networks> networks_;
};

}  // namespace primitiva
