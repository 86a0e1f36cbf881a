#include "integrators/integrand/sampler.h"
#include <fmt/format.h>
#include <primitiva/interruption.h>
#include <primitiva/status.h>
#include <cmath>
#include "integrators/simd/kernels.h"

namespace primitiva::internal {

void Sampler::sample(std::span<const double> x, std::span<double> values, bool precisely) {
  InterruptionScope::poll();
  evaluations_ += x.size();
  if (!precisely) return f_(x, values);
  for (std::size_t i = 0; i < x.size(); ++i) values[i] = structure()->precise(x[i]);
}

double Sampler::sample(double x, bool precisely) {
  double value = 0;
  sample({&x, 1}, {&value, 1}, precisely);
  return value;
}

bool Sampler::sample_with_retry(std::span<const double> x, std::span<double> values, Retry retry,
                                bool precisely) {
  precisely = precisely ||
              (retry == Retry::all && structure() != nullptr && structure()->outranges_doubles(x));
  sample(x, values, precisely);
  if (precisely || structure() == nullptr || simd::all_finite(values)) return precisely;
  for (std::size_t i = 0; i < x.size(); ++i)
    if (retry == Retry::all || !std::isfinite(values[i])) values[i] = sample(x[i], true);
  return true;
}

void Sampler::require_isolated(double x, double reach) {
  for (const double beside : {x - reach, x + reach}) {
    const double value = sample_closely(beside);
    if (std::isnan(value))
      throw NoIntegral(fmt::format("{} is not a number (NaN) at and around x = {:.9g}", name_, x));
    if (std::isinf(value))
      throw NoIntegral(
          fmt::format("{} is infinite, or overflows, at and around x = {:.9g}", name_, x));
  }
}

}  // namespace primitiva::internal
