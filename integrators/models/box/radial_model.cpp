#include "integrators/models/box/radial_weights.h"

namespace primitiva {

using internal::RadialWeights;

RadialModel::RadialModel(RadialWeights weights)
    : weights_(std::make_shared<const RadialWeights>(std::move(weights))) {}

double RadialModel::operator()(double r, double z) const {
  for (const auto& [outline, model] : weights_->layers) {
    if (dimension() > 2 && !model.box[1].contains(z)) continue;
    const double rho = r == 0 ? 0 : r * r / outline(z);
    if (!(rho >= 0 && rho <= 1)) return 0;
    double sum = 0;
    for (const auto& [factor, at] : model.terms)
      sum += factor * model.expansion(0, at[0])(rho) *
             (dimension() > 2 ? model.expansion(1, at[1])(z) : 1);
    return sum;
  }
  return 0;
}

double RadialModel::total() const { return weights_->total; }
unsigned RadialModel::dimension() const { return weights_->dimension; }

}  // namespace primitiva
