#include "integrators/piecewise/pieces/fitted_piece.h"

#include <fmt/format.h>
#include <primitiva/status.h>
#include "core/intervals.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// No Chebyshev point of this count is a training point.
constexpr std::size_t n_fresh_points = 32;
constexpr std::size_t n_points = n_training_points + n_fresh_points;
using Samples = std::array<double, n_points>;

/// Beyond this shift in t, correcting for rounded points no longer converges.
constexpr double max_correctable_shift = 2e-3;
/// A shift this small is within the round-off of the fit itself.
constexpr double harmless_shift = 4 * epsilon;
/// A pass of the correction shrinks what is left by the shift times at most this.
constexpr double max_sensitivity = 100;

/// The training points, then the fresh ones. The weights of each set integrate over [-1, 1].
struct Grid {
  Samples t{};
  Samples weight{};

  Grid() {
    for (std::size_t i = 0; i < n_points; ++i) {
      const bool fresh = i >= n_training_points;
      const std::size_t n = fresh ? n_fresh_points : n_training_points;
      t[i] = chebyshev_point(fresh ? i - n_training_points : i, n);
      weight[i] = std::numbers::pi / static_cast<double>(n) * std::sqrt(1 - t[i] * t[i]);
    }
  }
};

const Grid& grid() {
  static const Grid instance;
  return instance;
}

/// Far from 0 the sample points round, while the fitter assumes that they do not. This moves each
/// value to its intended point along the current fit, and fits again.
void correct_for_rounding(const PieceFitter& fitter, const Samples& t, const Samples& f,
                          TrainingValues& values, FittedPiece& piece) {
  double shift = 0;
  for (std::size_t i = 0; i < n_training_points; ++i)
    shift = std::max(shift, std::abs(t[i] - grid().t[i]));
  if (shift > max_correctable_shift) return;

  double left = shift;
  while (left > harmless_shift) {
    TrainingValues intended;
    TrainingValues actual;
    simd::evaluate_polynomial(piece.polynomial, {grid().t.data(), values.size()}, intended.data());
    simd::evaluate_polynomial(piece.polynomial, {t.data(), values.size()}, actual.data());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = f[i] + (intended[i] - actual[i]);
    piece.n1 = fitter.fit(values);
    piece.polynomial = fitter.expand(piece.n1);
    left *= max_sensitivity * shift;
  }
}

/// ∫|residual| dt by the training points or by the fresh ones, whichever gives more.
double misfit(const Samples& residual) {
  double trained = 0;
  double fresh = 0;
  for (std::size_t i = 0; i < n_training_points; ++i)
    trained += grid().weight[i] * std::abs(residual[i]);
  for (std::size_t i = n_training_points; i < n_points; ++i)
    fresh += grid().weight[i] * std::abs(residual[i]);
  return std::max(trained, fresh);
}

/// Large weights cancel, and leave their round-off in every forward pass.
double round_off(const PieceWeights& weights) {
  double sum = 0;
  for (const double weight : weights) sum += std::abs(weight);
  return epsilon * sum;
}

/// Trains N2 on t f, and returns its error in the units of t.
double fit_n2(const PieceFitter& fitter, const Samples& t, const Samples& f, TrainingValues values,
              FittedPiece& piece) {
  for (std::size_t i = 0; i < values.size(); ++i) values[i] *= grid().t[i];
  piece.n2 = fitter.fit(values);
  Samples residual;
  simd::evaluate_polynomial(fitter.expand(piece.n2), t, residual.data());
  for (std::size_t i = 0; i < n_points; ++i) residual[i] -= t[i] * f[i];
  return misfit(residual) + round_off(piece.n2);
}

}  // namespace

double FittedPiece::operator()(double x) const { return value_at(polynomial, to_local(range, x)); }

FittedPiece fit_piece(Sampler& source, const PieceFitter& fitter, Interval range, bool precisely) {
  FittedPiece piece{.range = range};
  const double above_lo = std::nextafter(range.lo, range.hi);
  const double below_hi = std::nextafter(range.hi, range.lo);
  Samples x;
  Samples t;
  Samples f;
  for (std::size_t i = 0; i < n_points; ++i) {
    x[i] = std::min(std::max(from_local(range, grid().t[i]), above_lo), below_hi);
    t[i] = to_local(range, x[i]);
  }
  piece.precise = source.sample_with_retry(x, f, Sampler::Retry::all, precisely);
  if (!simd::all_finite(f)) {
    const auto* bad = std::ranges::find_if(f, [](double value) { return !std::isfinite(value); });
    piece.worst_x = x[static_cast<std::size_t>(bad - f.data())];
    piece.worst_misfit = piece.error = infinity;
    return piece;
  }

  TrainingValues values;
  std::copy_n(f.begin(), values.size(), values.begin());
  piece.n1 = fitter.fit(values);
  piece.polynomial = fitter.expand(piece.n1);
  correct_for_rounding(fitter, t, f, values, piece);

  Samples residual;
  simd::evaluate_polynomial(piece.polynomial, t, residual.data());
  piece.worst_x = x[0];
  for (std::size_t i = 0; i < n_points; ++i) {
    residual[i] -= f[i];
    piece.peak = std::max(piece.peak, std::abs(f[i]));
    if (std::abs(residual[i]) > piece.worst_misfit) {
      piece.worst_misfit = std::abs(residual[i]);
      piece.worst_x = x[i];
    }
  }
  const double half = 0.5 * range.width();
  double error = misfit(residual) + round_off(piece.n1);
  if (fitter.fits_n2()) error = std::max(error, fit_n2(fitter, t, f, values, piece));
  piece.error = half * error;
  piece.integral = half * (integral_to(piece.polynomial, 1) - integral_to(piece.polynomial, -1));
  for (std::size_t i = 0; i < n_training_points; ++i)
    piece.magnitude += half * grid().weight[i] * std::abs(f[i]);
  if (!std::isfinite(piece.error + piece.integral + piece.magnitude))
    throw NoIntegral(
        fmt::format("{} is too large to integrate near x = {:.9g}: the result overflows",
                    source.name(), piece.worst_x));
  return piece;
}

}  // namespace primitiva::internal
