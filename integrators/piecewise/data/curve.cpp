#include "integrators/piecewise/data/curve.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <algorithm>

#include "integrators/core/arguments.h"
#include "integrators/piecewise/data/smoothing.h"
#include "integrators/piecewise/expansion/primitive.h"

namespace primitiva::internal {
namespace {

/// The noise in an integral is taken to stay within this many standard deviations.
constexpr double deviations = 3;

/// At each sample, how far the antiderivative moves when every second sample is left out.
std::vector<double> holdout_shifts(Samples samples, const std::vector<PolynomialPiece>& pieces) {
  const std::size_t n = samples.size();
  if (n == 2) return {0, 0.5 * std::abs(samples.f[1] - samples.f[0]) * samples.range().width()};
  std::vector<double> x;
  std::vector<double> f;
  for (std::size_t i = 0; i < n; ++i)
    if (i % 2 == 0 || i + 1 == n) {
      x.push_back(samples.x[i]);
      f.push_back(samples.f[i]);
    }
  const Primitive whole({pieces, {}});
  const Primitive half({smooth({x, f}), {}});
  std::vector<double> shifts;
  shifts.reserve(n);
  for (const double point : samples.x) shifts.push_back(whole(point) - half(point));
  return shifts;
}

/// From the standard deviation of the piece's integral to that of ∫|error|. Each term of the
/// polynomial has as much noise as the first, which alone enters the integral.
double noise_in(const PolynomialPiece& piece) {
  const auto n_zeros = std::ranges::count(piece.polynomial, 0.0);
  return piece.error * std::sqrt(static_cast<double>(std::ssize(piece.polynomial) - n_zeros));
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
  const std::vector<double> shifts = holdout_shifts(samples, pieces);
  error_ = deviations * noise +
           std::abs(std::ranges::max(shifts, {}, [](double shift) { return std::abs(shift); }));
  if (!std::isfinite(error_) || !simd::all_finite(shifts))
    throw Error("the samples are too large: their integral overflows");

  std::size_t i = 0;  // Pieces start and end at samples.
  for (PolynomialPiece& piece : pieces) {
    piece.error = deviations * noise_in(piece);
    for (; x[i] < piece.range.hi; ++i) piece.error += std::abs(shifts[i + 1] - shifts[i]);
  }
  expansion_ = std::make_shared<const Expansion>(std::move(pieces), std::vector<Cap>());
}

Integrand Curve::integrand() const {
  return Integrand([expansion = expansion_](double x) { return (*expansion)(x); })
      .with_breaks(expansion_->landmarks(expansion_->domain()));
}

}  // namespace primitiva::internal
