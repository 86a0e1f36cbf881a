#include "integrators/hidden_layers.h"

#include <primitiva/status.h>

#include <mutex>

#include "integrators/numerics.h"
#include "integrators/simd/vector_math.h"

namespace primitiva::internal {
namespace {

/// Enough samples that aliasing stays below the last coefficient kept.
constexpr std::size_t n_samples = 40;
/// Trained layers need a handful of ranges; this only stops a damaged model.
constexpr double min_range_width = 1.0 / 1024;

}  // namespace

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
  tabulate({-1, 1});
}

std::shared_ptr<const UnitSlopes> UnitSlopes::shared(const std::vector<Layer>& hidden) {
  static std::mutex mutex;
  static std::shared_ptr<const UnitSlopes> last;
  const std::scoped_lock lock(mutex);
  if (!last || last->hidden_ != hidden) last = std::make_shared<const UnitSlopes>(hidden);
  return last;
}

void UnitSlopes::tabulate(Interval range) {
  std::vector<std::array<long double, n_samples>> samples(hidden_.back().biases.size());
  for (std::size_t i = 0; i < n_samples; ++i) {
    const auto s = chebyshev_point<long double>(i, n_samples);
    // In long double, so that the expansion adds no round-off to the network's own.
    const auto slopes =
        differentiate<long double>(hidden_, {centre(range) + 0.5L * range.width() * s}, 0).slopes;
    for (std::size_t unit = 0; unit < samples.size(); ++unit) samples[unit][i] = slopes[unit];
  }

  std::vector<double> coefficients;
  long double size = 1;
  long double tail = 0;
  for (const auto& values : samples) {
    const auto series = chebyshev_series(values);
    size = std::max(size, std::abs(series[0]) + std::abs(series[1]));
    tail = std::max(tail, std::abs(series[n_terms - 1]) + std::abs(series[n_terms - 2]));
    const Polynomial polynomial = from_chebyshev(series);
    coefficients.insert(coefficients.end(), polynomial.begin(), polynomial.end());
  }
  if (tail <= 8 * epsilon * size) {
    ranges_.push_back(range);
    coefficients_.insert(coefficients_.end(), coefficients.begin(), coefficients.end());
    return;
  }
  if (range.width() < min_range_width) throw Error("the model's hidden units are too steep");
  tabulate({range.lo, centre(range)});
  tabulate({centre(range), range.hi});
}

Polynomial UnitSlopes::expand(std::size_t range, std::span<const double> output_weights) const {
  Polynomial result;
  simd::combine_rows(&coefficients_[range * output_weights.size() * n_terms], output_weights,
                     result);
  return result;
}

}  // namespace primitiva::internal
