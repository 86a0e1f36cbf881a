#pragma once

#include <primitiva/antiderivative.h>

namespace primitiva {

namespace internal {
class FamilyNetwork;
struct FamilyWeights;
}  // namespace internal

struct Parameter {
  std::string name;
  Interval range;

  bool operator==(const Parameter&) const = default;
};

/// A trained network N(x, p) = ∫ f(x, p) dx from the domain's left end, over a box of parameters p.
/// Immutable, cheap to copy and safe to share between threads. `p` holds one value for each of
/// `parameters()`, in their order. A point outside the domain or the box throws.
class Family {
public:
  /// `fit_family` and `load_family` make these.
  explicit Family(internal::FamilyWeights weights);

  /// N(x, p).
  double operator()(double x, std::span<const double> p) const;
  /// ∂N/∂p[index].
  double derivative(double x, std::span<const double> p, std::size_t index) const;
  /// The integral over the whole domain for each of `totals.size()` rows of `p`.
  void totals(std::span<const double> p, std::span<double> totals) const;
  /// The member at p, for many x, for f itself or for a `DnniIntegrator`. It has N1 but no N2.
  Antiderivative at(std::span<const double> p) const;

  Interval domain() const;
  const std::vector<Parameter>& parameters() const;
  /// Estimates the largest error of N, as a share of ∫|f| at the same parameters.
  double error_estimate() const;
  std::size_t n_weights() const;

private:
  friend class internal::FamilyNetwork;
  std::shared_ptr<const internal::FamilyNetwork> network_;
};

}  // namespace primitiva
