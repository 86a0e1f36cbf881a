#include "integrators/training/box/outlines.h"

#include "core/intervals.h"
#include "core/ordered_doubles.h"
#include "integrators/integrand/box_structure.h"
#include "integrators/piecewise/chebyshev_fit.h"

namespace primitiva::internal {
namespace {

/// A callable is sampled at this many radii, and then towards the axis.
constexpr std::size_t scanned_radii = 256;
/// An outline holds to this share of its largest square.
constexpr double outline_tolerance = 2e-13;
constexpr std::size_t max_outline_pieces = 200;
constexpr std::size_t max_outline_halvings = 2000;
/// Rounding excuses no more than this share of the change over a range, so that a jump stays one.
constexpr double max_rounding = 0.01;
/// A narrower range of z, as a share of the depth, is only the blur around a corner of the outline.
constexpr double corner_share = 1e-13;

double edge_at(const BoxIntegrand& g, double radius, double z) {
  Interval bracket{0, radius};
  const auto is_zero_from = [&](double r) {
    if (g.structure() == nullptr) return g({r, z, 0}) == 0;
    return g.structure()->survey(std::array{Interval{r, radius}, Interval{z, z}}).bounds ==
           Interval{0, 0};
  };
  const double outermost = radius * (1 - 4 * epsilon);
  if (!is_zero_from(outermost)) return radius;
  if (g.structure() == nullptr) {
    const double step = radius / scanned_radii;
    for (bracket.lo = radius - step; is_zero_from(bracket.lo);
         bracket.lo -= std::min(step, 0.5 * bracket.lo)) {
      bracket.hi = bracket.lo;
      if (bracket.hi < epsilon * radius) return 0;
    }
  }
  while (doubles_between(bracket) > 1 && bracket.hi > epsilon * radius)
    (is_zero_from(centre(bracket)) ? bracket.hi : bracket.lo) = centre(bracket);
  return bracket.lo;
}

/// Covers ranges of z, from below, with as few polynomials as will do.
class OutlineFit {
public:
  OutlineFit(Integrand square, double least_depth)
      : square_(std::move(square)), least_depth_(least_depth) {}

  /// False if it takes too many pieces.
  bool add(Interval depth) {
    if (depth.width() <= least_depth_) return true;
    if (!pieces.empty() && pieces.back().depth.hi == depth.lo &&
        holds(pieces.back().outline, depth)) {
      pieces.back().depth.hi = depth.hi;
      return true;
    }
    std::array<long double, n_terms> values{};
    for (std::size_t i = 0; i < n_terms; ++i)
      values[i] = square_(from_local(depth, chebyshev_point(i, n_terms)));
    const auto [least, largest] = std::ranges::minmax(values);
    if (largest == 0) return true;
    // On a short range, the rounding of z shows.
    const long double allowed =
        outline_tolerance * largest +
        std::min(8 * epsilon * largest_abs(depth) / depth.width(), max_rounding) *
            (largest - least);
    const std::array<long double, n_terms> series = chebyshev_series(values);
    std::size_t count = n_terms;
    for (long double tail = 0; count > 1 && (tail += std::abs(series[count - 1])) <= allowed;)
      --count;
    if (count > Outline::max_degree + 1)
      return ++n_halvings_ < max_outline_halvings && add({depth.lo, centre(depth)}) &&
             add({centre(depth), depth.hi});

    const Polynomial powers = from_chebyshev(std::span(series).first(count));
    OutlinePiece piece{depth, Outline{{}, centre(depth)}};
    for (std::size_t k = 0; k < count; ++k)
      piece.outline.powers.push_back(powers[k] * std::pow(2 / depth.width(), k));
    for (; !pieces.empty() && pieces.back().depth.hi == piece.depth.lo &&
           holds(piece.outline, pieces.back().depth);
         pieces.pop_back())
      piece.depth.lo = pieces.back().depth.lo;
    pieces.push_back(std::move(piece));
    return pieces.size() <= max_outline_pieces;
  }

  std::vector<OutlinePiece> pieces;

private:
  bool holds(const Outline& outline, Interval depth) const {
    for (std::size_t i = 0; i < n_terms; ++i)
      if (const double z = from_local(depth, chebyshev_point(i, n_terms));
          !(std::abs(outline(z) - square_(z)) <=
            outline_tolerance * std::max(outline.powers[0], outline(z))))
        return false;
    return true;
  }

  Integrand square_;
  double least_depth_;
  std::size_t n_halvings_ = 0;
};

}  // namespace

std::vector<OutlinePiece> find_outlines(const BoxIntegrand& g, double radius, Interval depth) {
  std::vector<OutlinePiece> cylinder{{depth, {{radius * radius}}}};
  if (g.structure() != nullptr)
    if (const Separated separated = g.structure()->separate();
        !separated.products.empty() && !separated.rest)
      return cylinder;
  const Integrand square([&](double z) { return std::pow(edge_at(g, radius, z), 2); });
  std::vector<double> ends;
  // The formula's own parts in z show a layer that is too thin for the samples of the outline.
  for (const Integrand& part :
       g.structure() != nullptr ? g.structure()->parts_along(1) : std::vector<Integrand>())
    try {
      std::ranges::copy(find_landmarks(part, depth, "a part of g"), std::back_inserter(ends));
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): it may be undefined where a choice
                              // leaves it out.
    }
  ends = find_landmarks(square.with_breaks(ends), depth, "the outline of g");
  ends.push_back(depth.hi);

  OutlineFit fit(square, corner_share * depth.width());
  for (double start = depth.lo; const double end : ends)
    if (!fit.add({std::exchange(start, end), end})) return cylinder;
  return fit.pieces.empty() ? cylinder : fit.pieces;
}

}  // namespace primitiva::internal
