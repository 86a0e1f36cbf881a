#include "integrators/models/box/radial_weights.h"

#include "integrators/models/validity.h"

namespace primitiva {

using internal::RadialWeights;

RadialModel::RadialModel(RadialWeights weights)
    : weights_(std::make_shared<const RadialWeights>(std::move(weights))) {
  using internal::require;
  const RadialWeights& own = *weights_;
  require(own.dimension == 3 || (own.dimension == 2 && own.layers.size() == 1),
          "it has neither two dimensions nor three");
  require(own.error >= 0 && own.scale >= 0, "its error or its size is negative");
  for (const auto& [outline, model] : own.layers) {
    require(model.dimension() + 1 == own.dimension && model.box[0] == Interval{0, 1} &&
                std::isfinite(model.box.back().width()),
            "a layer has the wrong axes");
    require(!outline.powers.empty() && outline.powers.size() <= outline.max_degree + 1,
            "a layer has no outline, or one of too high a degree");
    model.check();
  }
}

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
double RadialModel::error_estimate() const { return weights_->error; }
unsigned RadialModel::dimension() const { return weights_->dimension; }

}  // namespace primitiva
