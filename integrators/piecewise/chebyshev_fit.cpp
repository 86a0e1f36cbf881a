#include "integrators/piecewise/chebyshev_fit.h"
#include "core/doubles.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

class ChebyshevFitter final : public PieceFitter {
public:
  ChebyshevFitter() {
    for (std::size_t i = 0; i < n_training_points; ++i) {
      std::array<long double, n_training_points> impulse{};
      impulse[i] = 1;
      const auto series = chebyshev_series(impulse);
      for (std::size_t k = 0; k < n_piece_weights; ++k)
        transform_.push_back(static_cast<double>(series[k]));
    }
    for (std::size_t k = 0; k < n_piece_weights; ++k) {
      std::array<long double, n_piece_weights> series{};
      series[k] = 1;
      const Polynomial powers = from_chebyshev(series);
      powers_.insert(powers_.end(), powers.begin(), powers.end());
    }
  }

  PieceWeights fit(const TrainingValues& values) const override {
    PieceWeights series;
    simd::combine_rows(transform_.data(), values, series);
    // A tail of round-off would only lengthen the local expansions.
    double largest = 0;
    for (const double term : series) largest = std::max(largest, std::abs(term));
    for (std::size_t k = n_piece_weights - 1; k > 0 && std::abs(series[k]) < epsilon * largest; --k)
      series[k] = 0;
    return series;
  }

  Polynomial expand(const PieceWeights& weights) const override {
    Polynomial result;
    simd::combine_rows(powers_.data(), weights, result);
    return result;
  }

  bool fits_n2() const override { return false; }

private:
  std::vector<double> transform_;
  std::vector<double> powers_;
};

}  // namespace

const PieceFitter& chebyshev_fitter() {
  static const ChebyshevFitter fitter;
  return fitter;
}

Expansion expansion_of(const Tiling& tiling) {
  std::vector<PolynomialPiece> pieces;
  pieces.reserve(tiling.pieces.size() + tiling.caps.size());
  for (const FittedPiece& piece : tiling.pieces)
    pieces.push_back({piece.range, piece.polynomial, piece.error, std::nullopt});
  return {std::move(pieces), tiling.caps};
}

Expansion chebyshev_expansion(const Integrand& f, Interval domain, double tolerance) {
  return expansion_of(partition(f, domain, chebyshev_fitter(), {.tolerance = tolerance}).tiling);
}

std::vector<double> find_landmarks(const Integrand& f, Interval domain, const char* name) {
  if (f.constant()) return {};
  const PartitionOptions options{.tolerance = 1e-11, .goal = Goal::landmarks, .name = name};
  const Tiling tiling = partition(f, domain, chebyshev_fitter(), options).tiling;
  std::vector<double> points;
  points.reserve(tiling.pieces.size() + tiling.caps.size());
  for (const FittedPiece& piece : tiling.pieces) points.push_back(piece.range.lo);
  for (const Cap& cap : tiling.caps) points.push_back(cap.range.lo);
  std::ranges::sort(points);
  points.erase(points.begin());
  return points;
}

}  // namespace primitiva::internal
