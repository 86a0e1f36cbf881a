#include "integrators/training/deep/planned_piece.h"
#include "core/intervals.h"
#include "core/sums.h"

namespace primitiva::internal {
namespace {

/// The training points resolve f if its Chebyshev series on them has died out by this degree.
constexpr std::size_t resolved_degree = 72;
/// A feature with fewer training points than this may be missed between them.
constexpr std::ptrdiff_t min_points_in_piece = 2;
/// f may rise and fall by this many times its largest value: two periods of a sine. The steps that
/// training needs grow quickly beyond that.
constexpr double max_variation = 8;
/// A pilot piece has at most `n_terms` terms, so this many points show its shape.
constexpr std::size_t points_in_piece = n_terms;

/// Entry [i] is Chebyshev point i, and [k][i] is T_k there.
struct Grid {
  std::array<double, n_deep_points> t{};
  std::array<std::array<double, n_deep_points>, n_deep_points> chebyshev{};

  Grid() {
    for (std::size_t i = 0; i < n_deep_points; ++i) {
      t[i] = chebyshev_point(i, n_deep_points);
      const long double angle = std::acos(chebyshev_point<long double>(i, n_deep_points));
      for (std::size_t k = resolved_degree; k < n_deep_points; ++k)
        chebyshev[k][i] = static_cast<double>(std::cos(static_cast<long double>(k) * angle));
    }
  }
};

}  // namespace

Interval PlannedPiece::t_range(const PolynomialPiece& known) const {
  return {to_local(range_, known.range.lo), to_local(range_, known.range.hi)};
}

double PlannedPiece::n_pilot_pieces() const {
  return pilot_.size() > 1 ? static_cast<double>(pilot_.size())
                           : range_.width() / pilot_.front().range.width();
}

double PlannedPiece::error() const {
  double sum = 0;
  for (const PolynomialPiece& known : pilot_) sum += known.error;
  return sum * std::min(n_pilot_pieces(), 1.0);
}

double PlannedPiece::magnitude() const {
  double sum = 0;
  for (const PolynomialPiece& known : pilot_) {
    const Interval whole = t_range(known);
    const Interval part{std::max(whole.lo, -1.0), std::min(whole.hi, 1.0)};
    const double step = 0.5 * range_.width() * part.width() / points_in_piece;
    for (std::size_t i = 0; i < points_in_piece; ++i) {
      const double t = from_local(part, static_cast<double>(2 * i + 1) / points_in_piece - 1);
      sum += step * std::abs(value_at(known.polynomial, to_local(whole, t)));
    }
  }
  return sum;
}

double PlannedPiece::operator()(double t) const {
  const PolynomialPiece& known =
      *std::partition_point(pilot_.begin(), pilot_.end() - 1,
                            [&](const PolynomialPiece& each) { return t_range(each).hi <= t; });
  return value_at(known.polynomial, to_local(t_range(known), t));
}

std::vector<double> PlannedPiece::checkpoints() const {
  std::vector<double> points{-1, 1};
  for (std::size_t i = 0; i < 4 * n_deep_points; ++i)
    points.push_back(chebyshev_point(i, 4 * n_deep_points));
  if (pilot_.size() == 1) return points;
  for (const PolynomialPiece& known : pilot_)
    for (std::size_t i = 0; i < points_in_piece; ++i)
      points.push_back(from_local(t_range(known), chebyshev_point(i, points_in_piece)));
  return points;
}

bool PlannedPiece::suits_one_network(double misfit) const {
  static const Grid grid;
  for (const PolynomialPiece& known : pilot_) {
    const auto [lo, hi] = t_range(known);
    if (std::ranges::lower_bound(grid.t, hi) - std::ranges::lower_bound(grid.t, lo) <
        min_points_in_piece)
      return false;
  }
  std::array<double, n_deep_points> f{};
  std::ranges::transform(grid.t, f.begin(), std::cref(*this));
  double peak = std::abs(f[0]);
  double variation = 0;
  for (std::size_t i = 1; i < f.size(); ++i) {
    peak = std::max(peak, std::abs(f[i]));
    variation += std::abs(f[i] - f[i - 1]);
  }
  double tail = 0;
  for (std::size_t k = resolved_degree; k < n_deep_points; ++k)
    tail += std::abs(dot(grid.chebyshev[k], f)) * 2 / n_deep_points;
  // One pilot piece is resolved by far fewer points, so its tail is only round-off.
  return peak <= misfit ||
         (variation <= max_variation * peak && (pilot_.size() == 1 || tail <= misfit));
}

std::vector<PlannedPiece> PlannedPiece::halves() const {
  if (const std::size_t half = pilot_.size() / 2; half > 0)
    return {PlannedPiece(pilot_.first(half)), PlannedPiece(pilot_.subspan(half))};
  const double middle = centre(range_);
  if (!(range_.lo < middle && middle < range_.hi)) return {};
  return {{pilot_, {range_.lo, middle}}, {pilot_, {middle, range_.hi}}};
}

}  // namespace primitiva::internal
