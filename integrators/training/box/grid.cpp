#include "integrators/training/box/grid.h"

#include <fmt/format.h>
#include <primitiva/interruption.h>

#include <utility>

#include "core/intervals.h"
#include "core/memory.h"
#include "core/ordered_doubles.h"
#include "core/polynomial.h"
#include "core/sums.h"
#include "integrators/integrand/box_structure.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// A piece needs this many doubles to keep its points apart.
constexpr std::uint64_t least_doubles = 4096;
constexpr double grading_ratio = 4;

/// Row k turns the values at n Chebyshev points into the coefficient of T_k.
const std::vector<double>& chebyshev_transform(std::size_t n) {
  static const auto transforms = [] {
    std::array<std::vector<double>, GridAxis::most_points + 1> all;
    for (std::size_t count = GridAxis::least_points; count < all.size(); count *= 2)
      for (std::size_t k = 0; k < count; ++k)
        for (std::size_t i = 0; i < count; ++i)
          all[count].push_back(
              static_cast<double>((k == 0 ? 1 : 2) *
                                  std::cos(static_cast<long double>(k) *
                                           std::acos(chebyshev_point<long double>(i, count))) /
                                  static_cast<long double>(count)));
    return all;
  }();
  return transforms[n];
}

}  // namespace

GridAxis::GridAxis(Interval range, std::vector<double> knots, std::size_t n_points)
    : pieces_{{range, n_points}} {
  cut(std::move(knots), n_points);
}

void GridAxis::cut(std::vector<double> knots, std::size_t n_points) {
  std::ranges::sort(knots);
  std::vector<Piece> pieces;
  for (const Piece& piece : pieces_) {
    double start = piece.range.lo;
    for (const double knot : knots)
      if (start < knot && knot < piece.range.hi &&
          std::min(doubles_between({start, knot}), doubles_between({knot, piece.range.hi})) >
              least_doubles)
        pieces.push_back({{std::exchange(start, knot), knot}, n_points});
    pieces.push_back(
        {{start, piece.range.hi}, start == piece.range.lo ? piece.n_points : n_points});
  }
  pieces_ = std::move(pieces);
  place_points();
}

void GridAxis::place_points() {
  points_.clear();
  weights_.clear();
  for (const auto [range, n] : pieces_)
    for (std::size_t i = 0; i < n; ++i) {
      points_.push_back(from_local(range, chebyshev_point(i, n)));
      weights_.push_back(range.width() / static_cast<double>(n));
    }
}

double GridAxis::spacing_at(double x) const {
  const Piece& piece = *std::partition_point(pieces_.begin(), pieces_.end() - 1,
                                             [x](const Piece& own) { return own.range.hi <= x; });
  return piece.range.width() / static_cast<double>(piece.n_points);
}

void GridAxis::add_tails(std::span<const double> masses, std::span<double> tails) const {
  for (std::size_t p = 0; p < pieces_.size(); ++p) {
    const std::size_t n = pieces_[p].n_points;
    // Every second term may vanish by symmetry.
    for (std::size_t k = n - 2; k < n; ++k)
      tails[p] += static_cast<double>(n) *
                  std::abs(dot(masses.first(n), std::span(chebyshev_transform(n)).subspan(k * n)));
    masses = masses.subspan(n);
  }
}

Integrand GridAxis::interpolate(std::span<const double> masses) const {
  // Clenshaw's sum keeps its digits where the series has not decayed, as that of a faint mode has
  // not.
  using Series = std::pair<Interval, std::vector<double>>;
  std::vector<Series> all;
  std::vector<double> knots;
  for (const auto [range, n] : pieces_) {
    std::vector<double>& series = all.emplace_back(range, std::vector<double>()).second;
    for (std::size_t k = 0; k < n; ++k)
      series.push_back(dot(masses.first(n), std::span(chebyshev_transform(n)).subspan(k * n)) *
                       static_cast<double>(n) / range.width());
    masses = masses.subspan(n);
    knots.push_back(range.lo);
  }
  return Integrand([all = std::move(all)](double x) {
           const auto& [range, series] = *std::partition_point(
               all.begin(), all.end() - 1, [x](const Series& own) { return own.first.hi <= x; });
           const double t = to_local(range, x);
           double next = 0;
           double after = 0;
           for (std::size_t k = series.size(); k-- > 1;)
             after = std::exchange(next, series[k] + 2 * t * next - after);
           return series[0] + t * next - after;
         })
      .with_breaks(knots);
}

bool GridAxis::refine(std::span<const double> tails, double limit) {
  const std::size_t before = points_.size();
  std::vector<double> middles;
  for (std::size_t p = 0; p < pieces_.size(); ++p) {
    if (!(tails[p] > limit)) continue;
    if (pieces_[p].n_points < most_points)
      pieces_[p].n_points *= 2;
    else
      middles.push_back(centre(pieces_[p].range));
  }
  const std::size_t n_pieces = pieces_.size();
  cut(std::move(middles), most_points / 2);
  return points_.size() != before || pieces_.size() != n_pieces;
}

void GridAxis::grade_towards(Interval range) {
  const double width = pieces_.back().range.hi - pieces_.front().range.lo;
  std::vector<double> knots{range.lo, range.hi};
  double distance = grading_ratio * range.width();
  while (distance < width) {
    knots.insert(knots.end(), {range.lo - distance, range.hi + distance});
    distance *= grading_ratio;
  }
  cut(std::move(knots), least_points);
}

std::vector<double> sample_grid(const BoxIntegrand& f,
                                std::span<const std::vector<double>> coordinates) {
  const std::vector<double> flat{0};
  const std::vector<double>& x = coordinates[0];
  const std::vector<double>& z = coordinates.size() > 2 ? coordinates[2] : flat;
  const std::size_t count = x.size() * coordinates[1].size() * z.size();
  check_memory(static_cast<double>(count));
  std::vector<double> values;
  reserve_large(values, count);
  values.resize(count);
  std::span<double> rest = values;
  std::vector<double> ys;
  std::vector<double> zs;
  for (const double height : z)
    for (const double y : coordinates[1]) {
      InterruptionScope::poll();
      ys.assign(x.size(), y);
      zs.assign(x.size(), height);
      f({x, ys, zs}, rest.first(x.size()));
      if (!simd::all_finite(rest.first(x.size()))) {
        const auto bad =
            std::ranges::find_if_not(rest, [](double value) { return std::isfinite(value); });
        throw Error(
            fmt::format("f is {} at {}", std::isnan(*bad) ? "not a number (NaN)" : "infinite",
                        describe_point({x[static_cast<std::size_t>(bad - rest.begin())], y, height},
                                       f.dimension())));
      }
      rest = rest.subspan(x.size());
    }
  return values;
}

}  // namespace primitiva::internal
