#include <fmt/format.h>

#include "integrators/models/box/box_weights.h"
#include "integrators/models/validity.h"

namespace primitiva {

using internal::BoxWeights;
using internal::require;

void BoxWeights::check() const {
  require(modes.size() == box.size(), "an axis has no modes");
  require(error >= 0 && scale >= 0, "its error or its size is negative");
  for (unsigned axis = 0; axis < dimension(); ++axis) {
    for (const Antiderivative& mode : modes[axis])
      require(mode.domain() == box[axis], "a mode does not span the box");
  }
  for (const auto& [factor, at] : terms)
    for (unsigned axis = 0; axis < 3; ++axis)
      require(std::isfinite(factor) && at[axis] < (axis < dimension() ? modes[axis].size() : 1),
              "a term is not finite, or names a mode that is missing");
}

BoxModel::BoxModel(BoxWeights weights)
    : weights_(std::make_shared<const BoxWeights>(std::move(weights))) {
  const BoxWeights& own = *weights_;
  require(own.box.size() == 2 || own.box.size() == 3, "it has neither two axes nor three");
  own.check();
}

double BoxModel::operator()(const Coordinates& point) const {
  double f = 0;
  const std::span all(point);
  weights_->evaluate({all.subspan(0, 1), all.subspan(1, 1), all.subspan(2, 1)}, {&f, 1});
  return f;
}

double BoxModel::integral(const Box& box) const {
  if (box.size() != domain().size())
    throw Error(
        fmt::format("the model has {} variables, and the box {}", domain().size(), box.size()));
  BoxWeights::PerMode masses;
  for (unsigned axis = 0; axis < box.size(); ++axis)
    for (const Antiderivative& mode : weights_->modes[axis])
      masses[axis].push_back(internal::mass_within(mode, box[axis]));
  return weights_->combine(masses);
}

const Box& BoxModel::domain() const { return weights_->box; }
double BoxModel::error_estimate() const { return weights_->error; }

std::size_t BoxModel::n_weights() const {
  std::size_t count = weights_->terms.size();
  for (const auto& modes : weights_->modes)
    for (const Antiderivative& mode : modes) count += mode.n_weights();
  return count;
}

}  // namespace primitiva
