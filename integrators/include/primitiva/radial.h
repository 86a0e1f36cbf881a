#pragma once

#include <primitiva/box.h>

/// Sources that depend on x and y only through r, the distance from their own z axis.
namespace primitiva {

namespace internal {
struct RadialWeights;
}

/// g(r) in two dimensions, or g(r, z) in three. Immutable, cheap to copy and safe to share between
/// threads.
class RadialModel {
public:
  /// `fit_radial` and `load_model` make these.
  explicit RadialModel(internal::RadialWeights weights);

  /// The fitted g, which is 0 beyond the radius and the depth.
  double operator()(double r, double z = 0) const;
  /// ∫ g over the plane, or over space.
  double total() const;
  /// Estimates the absolute error of that.
  double error_estimate() const;
  unsigned dimension() const;

private:
  friend struct internal::RadialWeights;
  std::shared_ptr<const internal::RadialWeights> weights_;
};

struct RadialFit {
  RadialModel model;
  FitReport report;
};

/// Trains g(r), which is 0 beyond `radius`. It may jump, and be singular at r = 0.
RadialFit fit_radial(const Integrand& g, double radius, const BoxFitOptions& options = {});

/// Trains g(r, z), which is also 0 for z outside `depth`. The r beyond which it is 0 may change
/// with z, as in a cone.
RadialFit fit_radial(const BoxIntegrand& g, double radius, Interval depth,
                     const BoxFitOptions& options = {});

/// A measured profile, straight between its samples, level up to the first, and 0 beyond the last.
/// There are 2 to 2,000 of them, and `r` strictly ascends from 0 or more.
RadialFit fit_radial(std::span<const double> r, std::span<const double> g);

}  // namespace primitiva
