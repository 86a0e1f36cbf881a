#include "integrators/training/deep/portion.h"

#include "integrators/numerics.h"

namespace primitiva::internal {
namespace {

/// The training points resolve f if its Chebyshev series on them has died out by this degree.
constexpr std::size_t resolved_degree = 72;
/// A feature with fewer training points than this may be missed between them.
constexpr std::ptrdiff_t min_points_in_segment = 2;
/// f may rise and fall by this many times its largest value: two periods of a sine. The steps that
/// training needs grow quickly beyond that.
constexpr double max_variation = 8;
/// A segment has at most `n_terms` terms, so this many points show its shape.
constexpr std::size_t points_in_segment = n_terms;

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

Interval Portion::t_range(const Segment& segment) const {
  return {to_local(range_, segment.range.lo), to_local(range_, segment.range.hi)};
}

double Portion::n_segments() const {
  return segments_.size() > 1 ? static_cast<double>(segments_.size())
                              : range_.width() / segments_.front().range.width();
}

double Portion::error() const {
  double sum = 0;
  for (const Segment& segment : segments_) sum += segment.error;
  return sum * std::min(n_segments(), 1.0);
}

double Portion::magnitude() const {
  double sum = 0;
  for (const Segment& segment : segments_) {
    const Interval whole = t_range(segment);
    const Interval part{std::max(whole.lo, -1.0), std::min(whole.hi, 1.0)};
    const double step = 0.5 * range_.width() * part.width() / points_in_segment;
    for (std::size_t i = 0; i < points_in_segment; ++i) {
      const double t = from_local(part, static_cast<double>(2 * i + 1) / points_in_segment - 1);
      sum += step * std::abs(value_at(segment.polynomial, to_local(whole, t)));
    }
  }
  return sum;
}

double Portion::operator()(double t) const {
  const Segment& segment =
      *std::partition_point(segments_.begin(), segments_.end() - 1,
                            [&](const Segment& each) { return t_range(each).hi <= t; });
  return value_at(segment.polynomial, to_local(t_range(segment), t));
}

std::vector<double> Portion::checkpoints() const {
  std::vector<double> points{-1, 1};
  for (std::size_t i = 0; i < 4 * n_deep_points; ++i)
    points.push_back(chebyshev_point(i, 4 * n_deep_points));
  if (segments_.size() == 1) return points;
  for (const Segment& segment : segments_)
    for (std::size_t i = 0; i < points_in_segment; ++i)
      points.push_back(from_local(t_range(segment), chebyshev_point(i, points_in_segment)));
  return points;
}

bool Portion::suits_one_network(double misfit) const {
  static const Grid grid;
  for (const Segment& segment : segments_) {
    const auto [lo, hi] = t_range(segment);
    if (std::ranges::lower_bound(grid.t, hi) - std::ranges::lower_bound(grid.t, lo) <
        min_points_in_segment)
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
  // One segment is resolved by far fewer points, so its tail is only round-off.
  return peak <= misfit ||
         (variation <= max_variation * peak && (segments_.size() == 1 || tail <= misfit));
}

std::vector<Portion> Portion::halves() const {
  if (const std::size_t half = segments_.size() / 2; half > 0)
    return {Portion(segments_.first(half)), Portion(segments_.subspan(half))};
  const double middle = centre(range_);
  if (!(range_.lo < middle && middle < range_.hi)) return {};
  return {{segments_, {range_.lo, middle}}, {segments_, {middle, range_.hi}}};
}

}  // namespace primitiva::internal
