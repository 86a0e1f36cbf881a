#pragma once

#include <primitiva/integrand.h>

#include "integrators/piecewise/data/uncertainty.h"

namespace primitiva::internal {

/// Throws unless there are two or more finite samples, and x strictly ascends.
void check_samples(Samples samples);

/// The function that measured samples stand for. Each piece's error comes from the noise and the
/// gaps in that piece.
class Curve {
public:
  /// Each takes a piece of a fit, whose budget is a little more.
  static constexpr std::size_t max_linear_samples = 100'000;

  Curve(std::span<const double> x, std::span<const double> f,
        Interpolation interpolation = Interpolation::smooth);

  const Expansion& expansion() const { return *expansion_; }
  /// How far its antiderivative may be from the true one. Noise cancels, so this is less than the
  /// sum of the pieces' errors.
  double error() const { return error_; }
  /// The same from the left end of a window.
  Uncertainty uncertainty(Interval window) const { return uncertainty_->within(window); }
  std::size_t n_samples() const { return n_samples_; }
  /// With the pieces' ends as its breaks.
  Integrand integrand() const;

private:
  std::size_t n_samples_;
  double error_ = 0;
  std::shared_ptr<const CurveUncertainty> uncertainty_;
  std::shared_ptr<const Expansion> expansion_;
};

}  // namespace primitiva::internal
