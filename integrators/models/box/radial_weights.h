#pragma once

#include <primitiva/radial.h>

#include "integrators/models/box/box_weights.h"

namespace primitiva::internal {

/// U(z), the square of the radius beyond which a radial source is 0.
struct Outline {
  static constexpr unsigned max_degree = 6;

  std::vector<double> powers;  ///< Of z − `origin`.
  double origin = 0;

  double operator()(double z) const {
    double sum = 0;
    for (std::size_t k = powers.size(); k-- > 0;) sum = sum * (z - origin) + powers[k];
    return sum;
  }
};

/// All that defines a `RadialModel`.
struct RadialWeights {
  /// A range of z on which the outline is one polynomial. The model's first variable is
  /// ρ = r² / U(z), in [0, 1], which turns a cone into a cylinder. Its second, if any, is z.
  struct Layer {
    Outline outline;
    BoxWeights model;
  };

  unsigned dimension = 2;
  std::vector<Layer> layers;
  double total = 0;
  double scale = 0;  ///< ∫|g| over space, roughly.
  double error = 0;
  std::string shortfall;

  static const RadialWeights& of(const RadialModel& model) { return *model.weights_; }
};

}  // namespace primitiva::internal
