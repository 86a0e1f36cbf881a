#pragma once

#include <primitiva/fit.h>

#include "integrators/piecewise/expansion/expansion.h"

namespace primitiva::internal {

/// Values at two or more ascending points.
struct Samples {
  std::span<const double> x;
  std::span<const double> f;

  std::size_t size() const { return x.size(); }
  Interval range() const { return {x.front(), x.back()}; }
};

/// Ascending polynomials that follow the samples to within their noise. Each one's `error` is the
/// standard deviation of its integral. The time is linear in the count of samples.
std::vector<PolynomialPiece> smooth(Samples samples);

/// The same as straight lines from sample to sample.
std::vector<PolynomialPiece> join(Samples samples);

/// The straight line between samples `i` and `i + 1`.
inline PolynomialPiece chord(Samples samples, std::size_t i) {
  const double mean = 0.5 * (samples.f[i] + samples.f[i + 1]);
  const double half_rise = 0.5 * (samples.f[i + 1] - samples.f[i]);
  return {{samples.x[i], samples.x[i + 1]}, {mean, half_rise}, 0, std::nullopt};
}

/// The polynomial between samples `i` and `i + 1`, through as many neighbours as improve it.
PolynomialPiece interpolate(Samples samples, std::size_t i);

}  // namespace primitiva::internal
