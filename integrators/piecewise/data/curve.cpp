#include "integrators/piecewise/data/curve.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/arguments.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {

void check_samples(Samples samples) {
  const auto [x, f] = samples;
  if (x.size() != f.size() || x.size() < 2)
    throw Error(fmt::format("data need two or more points and a value for each, not {} and {}",
                            x.size(), f.size()));
  if (!simd::all_finite(x) || !simd::all_finite(f)) throw Error("a sample is not finite");
  if (!simd::ascends(x)) throw Error("the samples' x must strictly ascend");
  check_domain(samples.range());
}

Curve::Curve(std::span<const double> x, std::span<const double> f, Interpolation interpolation)
    : n_samples_(x.size()) {
  const Samples samples{x, f};
  check_samples(samples);
  const bool is_linear = interpolation == Interpolation::linear;
  if (is_linear && x.size() > max_linear_samples)
    throw Error(
        fmt::format("linear interpolation takes a piece for each of the {} samples, and is "
                    "limited to {}; thin them out, or leave --interpolation out",
                    x.size(), max_linear_samples));

  std::vector<PolynomialPiece> pieces = is_linear ? join(samples) : smooth(samples);
  uncertainty_ = std::make_shared<const CurveUncertainty>(samples, interpolation, pieces);
  error_ = uncertainty(samples.range()).total();
  if (!std::isfinite(error_)) throw Error("the samples are too large: their integral overflows");
  expansion_ = std::make_shared<const Expansion>(std::move(pieces), std::vector<Cap>());
}

Integrand Curve::integrand() const {
  return Integrand([expansion = expansion_](double x) { return (*expansion)(x); })
      .with_breaks(expansion_->landmarks(expansion_->domain()));
}

}  // namespace primitiva::internal
