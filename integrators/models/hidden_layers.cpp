#include "integrators/models/hidden_layers.h"

#include <mutex>

#include "core/simd/vector_math.h"
#include "integrators/models/fast_layer.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {

std::size_t count_weights(const std::vector<Layer>& hidden) {
  std::size_t count = 0;
  for (const Layer& layer : hidden) count += layer.weights.size() + layer.biases.size();
  return count;
}

void forward_pass(const std::vector<Layer>& hidden, std::span<const double> t,
                  std::vector<double>& units) {
  thread_local std::vector<double> previous;
  const std::size_t n = t.size();
  for (const Layer& layer : hidden) {
    const bool first = &layer == hidden.data();
    if (!first) previous.swap(units);
    const std::size_t n_inputs = layer.weights.size() / layer.biases.size();
    units.resize(layer.biases.size() * n);
    if (first && n == 1) {  // One point fills the vectors with units instead.
      for (std::size_t unit = 0; unit < units.size(); ++unit)
        units[unit] = layer.weights[unit] * t[0] + layer.biases[unit];
    } else {
      for (std::size_t unit = 0; unit < layer.biases.size(); ++unit) {
        double* row = &units[unit * n];
        simd::combine_rows(first ? t.data() : previous.data(),
                           {&layer.weights[unit * n_inputs], n_inputs}, {row, n});
        simd::apply(simd::Arithmetic::add, {row}, {nullptr, layer.biases[unit]}, row, n);
      }
    }
    simd::apply(simd::Function::tanh, units.data(), units.data(), units.size());
  }
}

UnitSlopes::UnitSlopes(std::vector<Layer> hidden) : hidden_(std::move(hidden)) {
  const std::span fast = built::fast_slope_polynomials();
  table_ = hidden_ == fast_hidden_layer() ? SlopeTable{{{-1, 1}}, {fast.begin(), fast.end()}}
                                          : tabulate_slopes(hidden_);
}

std::shared_ptr<const UnitSlopes> UnitSlopes::shared(const std::vector<Layer>& hidden) {
  static std::mutex mutex;
  static std::shared_ptr<const UnitSlopes> last;
  const std::scoped_lock lock(mutex);
  if (!last || last->hidden_ != hidden) last = std::make_shared<const UnitSlopes>(hidden);
  return last;
}

Polynomial UnitSlopes::expand(std::size_t range, std::span<const double> output_weights) const {
  Polynomial result;
  simd::combine_rows(&table_.coefficients[range * output_weights.size() * n_terms], output_weights,
                     result);
  return result;
}

}  // namespace primitiva::internal
