#include "integrators/loads/source/factors.h"

#include "core/intervals.h"
#include "core/legendre.h"
#include "core/sums.h"
#include "integrators/piecewise/expansion/primitive.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// Means of a mode over ranges of one length. A cap counts as 0.
class RunningMean {
public:
  RunningMean(const Expansion& mode, double length) : pieces_(mode.pieces()), length_(length) {
    for (long double sum = 0; const PolynomialPiece& piece : pieces_) {
      before_.push_back(sum);
      if (!piece.cap) sum += integral_within(piece, piece.range.hi);
    }
  }

  /// Over the range that starts at x. Whole pieces come from N1. Parts of pieces take a rule that
  /// is exact for them, since a difference of N1 would cancel on a short range.
  double from(long double x) const {
    const auto index_of = [&](long double at) {
      return static_cast<std::size_t>(std::partition_point(pieces_.begin(), pieces_.end() - 1,
                                                           [at](const PolynomialPiece& piece) {
                                                             return piece.range.hi <= at;
                                                           }) -
                                      pieces_.begin());
    };
    const std::size_t first = index_of(x);
    const std::size_t last = index_of(x + length_);
    if (first == last) return static_cast<double>(part(first, x) / length_);
    return static_cast<double>(
        (part(first, x) + (before_[last] - before_[first + 1]) + part(last, x)) / length_);
  }

private:
  long double part(std::size_t index, long double x) const {
    constexpr unsigned n_points = n_terms / 2;
    static const GaussRule& rule = gauss_rule(n_points);
    const PolynomialPiece& piece = pieces_[index];
    // Measured from x, so that a short range keeps its length.
    const long double lo = std::max(piece.range.lo - x, 0.0L);
    const long double hi = std::min<long double>(piece.range.hi - x, length_);
    if (piece.cap || !(lo < hi)) return 0;
    const auto local = [&](long double at) {
      return static_cast<double>(2 * (x - piece.range.lo + at) / piece.range.width() - 1);
    };
    const Interval range{local(lo), local(hi)};
    std::array<double, n_points> values{};
    for (unsigned q = 0; q < n_points; ++q) values[q] = from_local(range, rule.points[q]);
    simd::evaluate_polynomial(piece.polynomial, values, values.data());
    return 0.5 * (hi - lo) * dot(values, rule.weights);
  }

  const std::vector<PolynomialPiece>& pieces_;
  double length_;
  std::vector<long double> before_;
};

Expansion swept_mode(const Expansion& mode, double distance) {
  std::vector<double> knots;
  for (const PolynomialPiece& piece : mode.pieces())
    for (const double end : {piece.range.lo, piece.range.hi})
      if (std::isfinite(end)) knots.insert(knots.end(), {end, end + distance});
  std::ranges::sort(knots);
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
  const RunningMean mean(mode, std::abs(distance));
  std::vector<PolynomialPiece> pieces;
  for (std::size_t k = 1; k < knots.size(); ++k) {
    const Interval range{knots[k - 1], knots[k]};
    std::array<long double, n_terms> values{};
    for (std::size_t i = 0; i < n_terms; ++i)
      values[i] = mean.from((static_cast<long double>(range.lo) - std::max(distance, 0.0)) +
                            0.5L * range.width() * (1 + chebyshev_point(i, n_terms)));
    std::array<long double, n_terms> series = chebyshev_series(values);
    // Powers would amplify the terms that are only round-off.
    long double largest = 0;
    for (const long double term : series) largest = std::max(largest, std::abs(term));
    for (std::size_t i = n_terms; i > 0 && std::abs(series[i - 1]) < 2 * epsilon * largest; --i)
      series[i - 1] = 0;
    pieces.push_back({range, from_chebyshev(series), 0, std::nullopt});
  }
  return {std::move(pieces), {}};
}

}  // namespace

Factors factors_of(const BoxWeights& model) {
  Factors factors{model.box, {}, model.terms, model.scale, nullptr};
  for (unsigned axis = 0; axis < model.dimension(); ++axis)
    for (std::size_t r = 0; r < model.modes[axis].size(); ++r)
      factors.modes[axis].push_back(&model.expansion(axis, r));
  return factors;
}

std::optional<Factors> swept(const Factors& still, unsigned axis, double distance,
                             double negligible_share) {
  auto modes = std::make_shared<std::vector<Expansion>>();
  Factors moving = still;
  Interval& range = moving.box[axis] = {infinity, -infinity};
  for (const Expansion* mode : still.modes[axis]) {
    for (const PolynomialPiece& piece : mode->pieces())
      if (piece.cap &&
          std::abs(piece.cap->mass) > negligible_share * mass_bound(*mode, mode->domain()))
        return std::nullopt;
    const Interval own = modes->emplace_back(swept_mode(*mode, distance)).domain();
    range = {std::min(range.lo, own.lo), std::max(range.hi, own.hi)};
  }
  std::ranges::transform(*modes, moving.modes[axis].begin(),
                         [](const Expansion& mode) { return &mode; });
  moving.own_modes = std::move(modes);
  return moving;
}

}  // namespace primitiva::internal
