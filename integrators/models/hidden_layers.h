#pragma once

#include <primitiva/weights.h>

#include <memory>
#include <span>

#include "core/polynomial.h"
#include "integrators/models/slope_table.h"

namespace primitiva::internal {

std::size_t count_weights(const std::vector<Layer>& hidden);

/// The last hidden layer at each t: unit j at t[i] is `units[j · t.size() + i]`.
void forward_pass(const std::vector<Layer>& hidden, std::span<const double> t,
                  std::vector<double>& units);

/// The last hidden layer at one point, and its derivative by one of the inputs.
template <class Real>
struct Units {
  std::vector<Real> values;
  std::vector<Real> slopes;
};

template <class Real>
Units<Real> differentiate(const std::vector<Layer>& hidden, std::vector<Real> inputs,
                          std::size_t by) {
  Units<Real> units{std::move(inputs), {}};
  units.slopes.resize(units.values.size());
  units.slopes[by] = 1;
  for (const Layer& layer : hidden) {
    Units<Real> next;
    const std::size_t n_inputs = units.values.size();
    for (std::size_t unit = 0; unit < layer.biases.size(); ++unit) {
      Real sum = layer.biases[unit];
      Real slope = 0;
      for (std::size_t j = 0; j < n_inputs; ++j) {
        sum += layer.weights[unit * n_inputs + j] * units.values[j];
        slope += layer.weights[unit * n_inputs + j] * units.slopes[j];
      }
      const Real value = std::tanh(sum);
      next.values.push_back(value);
      next.slopes.push_back(slope * (1 - value * value));
    }
    units = std::move(next);
  }
  return units;
}

/// A network's expansion: the sum of its `SlopeTable` under its output weights.
class UnitSlopes {
public:
  /// Throws if the units are too steep to expand.
  explicit UnitSlopes(std::vector<Layer> hidden);

  /// Keeps the last one made: every model of the fast recipe has the same hidden layer.
  static std::shared_ptr<const UnitSlopes> shared(const std::vector<Layer>& hidden);

  const std::vector<Interval>& ranges() const { return table_.ranges; }
  /// In the own coordinate of `ranges()[range]`.
  Polynomial expand(std::size_t range, std::span<const double> output_weights) const;

private:
  std::vector<Layer> hidden_;
  SlopeTable table_;
};

}  // namespace primitiva::internal
