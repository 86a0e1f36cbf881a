#include "integrators/piecewise/data/curve.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "integrators/core/arguments.h"
#include "integrators/piecewise/data/smoothing.h"
#include "integrators/piecewise/expansion/primitive.h"

namespace primitiva::internal {
namespace {

/// The noise in an integral is taken to stay within this many standard deviations.
constexpr double deviations = 3;

/// How far the antiderivative moves when every second sample is left out.
double holdout_error(Samples samples, const std::vector<PolynomialPiece>& pieces) {
  const std::size_t n = samples.size();
  if (n == 2) return 0.5 * std::abs(samples.f[1] - samples.f[0]) * samples.range().width();
  std::vector<double> x;
  std::vector<double> f;
  for (std::size_t i = 0; i < n; ++i)
    if (i % 2 == 0 || i + 1 == n) {
      x.push_back(samples.x[i]);
      f.push_back(samples.f[i]);
    }
  const Primitive whole({pieces, {}});
  const Primitive half({smooth({x, f}), {}});
  double largest = 0;
  for (const double point : samples.x)
    largest = std::max(largest, std::abs(whole(point) - half(point)));
  return largest;
}

}  // namespace

Curve::Curve(std::span<const double> x, std::span<const double> f) : n_samples_(x.size()) {
  if (x.size() != f.size() || x.size() < 2)
    throw Error(fmt::format("data need two or more points and a value for each, not {} and {}",
                            x.size(), f.size()));
  if (!simd::all_finite(x) || !simd::all_finite(f)) throw Error("a sample is not finite");
  if (!simd::ascends(x)) throw Error("the samples' x must strictly ascend");
  const Samples samples{x, f};
  check_domain(samples.range());

  std::vector<PolynomialPiece> pieces = smooth(samples);
  double noise = 0;
  for (const PolynomialPiece& piece : pieces) noise = std::hypot(noise, piece.error);
  const double error = deviations * noise + holdout_error(samples, pieces);
  if (!std::isfinite(error)) throw Error("the samples are too large: their integral overflows");
  for (PolynomialPiece& piece : pieces)
    piece.error = error * (piece.range.width() / samples.range().width());
  expansion_ = std::make_shared<const Expansion>(std::move(pieces), std::vector<Cap>());
}

Integrand Curve::integrand() const {
  return Integrand([expansion = expansion_](double x) { return (*expansion)(x); })
      .with_breaks(expansion_->landmarks(expansion_->domain()));
}

}  // namespace primitiva::internal
