#pragma once

#include <primitiva/integrand.h>
#include <primitiva/status.h>
#include "integrators/integrand/structure.h"

namespace primitiva::internal {

/// f has no integral over the range, as that diverges or overflows, or f is undefined in it.
class NoIntegral final : public Error {
public:
  using Error::Error;
};

/// Takes values of f, and counts them. Doubles can overflow or cancel where f itself is harmless,
/// so a formula can also be sampled in quadruple precision. f must outlive this.
class Sampler {
public:
  /// Which points are sampled again.
  enum class Retry {
    failed,
    all,  ///< For a fit, whose samples must all have the same accuracy.
  };

  /// Messages call f `name`.
  explicit Sampler(const Integrand& f, const char* name = "f") : f_(f), name_(name) {}

  /// One for the same f that has counted nothing.
  Sampler afresh() const { return Sampler(f_, name_); }

  /// `precisely` needs a formula.
  void sample(std::span<const double> x, std::span<double> values, bool precisely);
  double sample(double x, bool precisely);
  /// In quadruple precision, if f is a formula.
  double sample_closely(double x) { return sample(x, structure() != nullptr); }
  /// As `sample`, and then again in quadruple precision if a formula gave a double that is not
  /// finite. Returns whether quadruple precision was used.
  bool sample_with_retry(std::span<const double> x, std::span<double> values, Retry retry,
                         bool precisely = false);

  const Structure* structure() const { return f_.structure(); }
  const char* name() const { return name_; }
  std::size_t evaluations() const { return evaluations_; }
  void count(std::size_t evaluations) { evaluations_ += evaluations; }

  /// Throws unless f is finite on both sides of x, at the distance `reach`.
  void require_isolated(double x, double reach);

private:
  const Integrand& f_;
  const char* name_;
  std::size_t evaluations_ = 0;
};

}  // namespace primitiva::internal
