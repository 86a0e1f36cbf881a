// Promises loads with the error that it reports. For each part of a cell:
//
// 1. Bound the source's mass in the box around it. If that is negligible, so is the part.
// 2. Try each Gauss rule on the modes alone, against their antiderivatives. A rule that fails there
//    could miss a peak altogether, and so agree with the next. If all fail, halve the part.
// 3. Integrate by the first rule that passed and by the next ones, until two agree. Where the
// source
//    jumps or has a kink along a plane, the rules are cut there. If no two agree, halve the part.

#include "integrators/loads/box/subdivision.h"

#include <utility>

#include "integrators/core/intervals.h"
#include "integrators/core/legendre.h"
#include "integrators/core/sums.h"
#include "integrators/loads/box/cell_rule.h"
#include "integrators/piecewise/expansion/primitive.h"

namespace primitiva::internal {
namespace {

/// Points along each direction, beyond those that the test functions need.
constexpr std::array<unsigned, 5> rules{3, 4, 6, 9, 13};
/// Of what is allowed, this share goes to the parts by their mass, and again by their count.
constexpr double mass_share = 0.3;
/// The count allows for this many parts beside the cells themselves.
constexpr double extra_parts = 2000;
/// A rule sees a part if it gets the modes right to this share, since the next rule then shows its
/// error.
constexpr double seen_share = 1e-6;
constexpr int max_depth = 120;
/// A part whose rounding is this share of its width is given up. Two rules agree if they are within
/// this many times what that rounding can do.
constexpr double max_blur = 0.01;
constexpr double blur_margin = 16;
constexpr std::size_t max_planes = 4;
/// The budget of points: for each cell, and beyond that for all. A point counts once more for
/// each so many terms of the model.
constexpr std::size_t points_per_cell = 20'000;
constexpr std::size_t extra_points = 200'000'000;
constexpr std::size_t terms_per_point = 100;
/// A piece under this share of its neighbours is only the blur around a jump.
constexpr double blur_share = 1e-9;
/// Two pieces do not join smoothly if their first terms differ by this share of ∫|f|.
constexpr double rough_share = 1e-11;
constexpr std::size_t joined_terms = 4;
/// They are compared over this share of a piece, on which their own errors do not yet grow.
constexpr double reach_share = 0.01;

/// The mass by which one piece, continued across a part of the next, would miss it.
double mismatch(const PolynomialPiece& left, const PolynomialPiece& right) {
  if (left.cap || right.cap) return infinity;
  Polynomial a;
  Polynomial b;
  simd::shift_polynomial(left.polynomial, 1, a);
  simd::shift_polynomial(right.polynomial, -1, b);
  const double reach = reach_share * std::min(left.range.width(), right.range.width());
  double sum = 0;
  for (unsigned k = 0; k < joined_terms; ++k)
    sum += std::abs(a[k] * std::pow(2 * reach / left.range.width(), k) -
                    b[k] * std::pow(2 * reach / right.range.width(), k));
  return sum * std::max(left.range.width(), right.range.width());
}

/// For each axis, the ascending points at which the model jumps or has a kink. The box's ends
/// count.
std::array<std::vector<double>, 3> rough_points(const BoxWeights& model) {
  BoxWeights::PerMode sizes;
  for (unsigned axis = 0; axis < model.dimension(); ++axis)
    for (std::size_t r = 0; r < model.modes[axis].size(); ++r)
      sizes[axis].push_back(mass_bound(model.expansion(axis, r), model.box[axis]));
  const BoxWeights::PerMode weights = model.partners(sizes);
  std::array<std::vector<double>, 3> points;
  for (unsigned axis = 0; axis < model.dimension(); ++axis) {
    for (std::size_t r = 0; r < model.modes[axis].size(); ++r) {
      const auto add_if_rough = [&](const PolynomialPiece& left, const PolynomialPiece& right,
                                    double x) {
        if (std::isfinite(x) &&
            weights[axis][r] * mismatch(left, right) > rough_share * model.scale)
          points[axis].push_back(x);
      };
      const std::vector<PolynomialPiece>& pieces = model.expansion(axis, r).pieces();
      const PolynomialPiece before{.range = pieces.front().range};
      const PolynomialPiece* left = &before;
      for (const PolynomialPiece& piece : pieces)
        if (piece.range.width() > blur_share * left->range.width() ||
            std::isinf(left->range.width())) {
          add_if_rough(*left, piece, piece.range.lo);
          left = &piece;
        }
      add_if_rough(*left, {.range = left->range}, model.box[axis].hi);
    }
    std::ranges::sort(points[axis]);
    points[axis].erase(std::unique(points[axis].begin(), points[axis].end()), points[axis].end());
  }
  return points;
}

class Subdivider {
public:
  Subdivider(const BoxWeights& model, const Cells& cells, const Placement& placement,
             double allowed)
      : model_(model),
        cells_(cells),
        placement_(placement),
        rule_(cells, placement, source_),
        rough_(rough_points(model)),
        gain_(std::abs(placement.factor)) {
    for (unsigned axis = 0; axis < cells.dimension; ++axis) {
      gain_ *= std::abs(placement.stretch[axis]);
      for (std::size_t r = 0; r < model.modes[axis].size(); ++r)
        primitives_[axis].emplace_back(model.expansion(axis, r));
    }
    relative_ = mass_share * allowed / (gain_ * model.scale);
    floor_ = mass_share * allowed / (static_cast<double>(cells.mapped.size()) + extra_parts);
  }

  LoadReport run(std::span<double> loads) {
    for (std::size_t c = 0; c < cells_.mapped.size(); ++c) {
      const auto& [map, bounds] = cells_.mapped[c];
      moments_.clear();
      add_part(map, {{{-1, 1}, {-1, 1}, cells_.dimension > 2 ? Interval{-1, 1} : Interval()}},
               bounds, 0);
      if (moments_.empty()) continue;
      cells_.add_moments(c, moments_, loads);
      ++report_.quadrature_cells;
    }
    report_.quadrature_points = rule_.n_points();
    return report_;
  }

private:
  unsigned points_of(std::size_t rule) const { return rules[rule] + cells_.degree / 2; }

  /// The mass that a rule misses along one axis, where `weights` are the modes' partners.
  double missed_along(unsigned axis, Interval range, unsigned n_points,
                      const std::vector<double>& weights) const {
    std::vector<double> ends{std::max(range.lo, model_.box[axis].lo)};
    const double last = std::min(range.hi, model_.box[axis].hi);
    std::copy(
        std::ranges::upper_bound(rough_[axis], ends[0]),
        std::ranges::lower_bound(rough_[axis], std::max(last, std::nextafter(ends[0], infinity))),
        std::back_inserter(ends));
    ends.push_back(last);
    const GaussRule& rule = gauss_rule(n_points);
    double missed = 0;
    for (std::size_t i = 1; i < ends.size(); ++i)
      // A rule on the whole would be right by symmetry for what is odd.
      for (const Interval part : {Interval{ends[i - 1], ends[i]},
                                  Interval{ends[i - 1], from_local({ends[i - 1], ends[i]}, 0.3)}})
        for (std::size_t r = 0; r < weights.size(); ++r) {
          const Expansion& mode = model_.expansion(axis, r);
          double sum = 0;
          for (unsigned q = 0; q < n_points; ++q)
            sum += rule.weights[q] * mode(from_local(part, rule.points[q]));
          const double before = primitives_[axis][r](part.lo);
          const double misfit =
              std::abs(0.5 * part.width() * sum - (primitives_[axis][r](part.hi) - before));
          missed += weights[r] * std::max(misfit - 8 * epsilon * std::abs(before), 0.0);
        }
    return gain_ * missed;
  }

  void add_part(const CellMap& map, const Ranges& part, const Ranges& bounds, int depth) {
    Ranges own{};
    double blurred_share = 0;
    for (unsigned axis = 0; axis < cells_.dimension; ++axis) {
      // The mesh's coordinates place the part only to within their rounding.
      const double blur = ulp(bounds[axis]);
      own[axis] = between(unplaced(placement_, axis, bounds[axis].lo - blur),
                          unplaced(placement_, axis, bounds[axis].hi + blur));
      const double reach = std::min(bounds[axis].width(),
                                    std::abs(placement_.stretch[axis]) * model_.box[axis].width());
      blurred_share += blur / reach;
      if (!(own[axis].lo < model_.box[axis].hi && model_.box[axis].lo < own[axis].hi)) return;
    }
    BoxWeights::PerMode sizes;
    for (unsigned axis = 0; axis < cells_.dimension; ++axis)
      for (std::size_t r = 0; r < model_.modes[axis].size(); ++r)
        sizes[axis].push_back(mass_bound(model_.expansion(axis, r), own[axis]));
    const BoxWeights::PerMode weights = model_.partners(sizes);
    const double bound = gain_ * dot(weights[0], sizes[0]);
    if (bound <= floor_ || !(blurred_share < max_blur)) {
      report_.error_estimate += bound;
      return;
    }

    std::vector<Plane> planes;
    for (unsigned axis = 0; axis < cells_.dimension; ++axis)
      for (auto point = std::ranges::upper_bound(rough_[axis], own[axis].lo);
           point != rough_[axis].end() && *point < own[axis].hi; ++point)
        planes.push_back({axis, placement_.shift[axis] + placement_.stretch[axis] * *point});
    const bool is_last =
        depth == max_depth ||
        rule_.n_points() > extra_points / (1 + model_.terms.size() / terms_per_point) +
                               points_per_cell * cells_.mapped.size();

    // The first rule that sees the part, and the axis that is in the way of the one before it.
    std::size_t first = 0;
    std::optional<unsigned> worst_axis;
    for (unsigned axis = 0; axis < cells_.dimension; ++axis)
      while (first + 1 < rules.size() &&
             !(missed_along(axis, own[axis], points_of(first + 1), weights[axis]) <=
               std::max(floor_, seen_share * bound))) {
        ++first;
        worst_axis = axis;
      }
    const bool is_seen = first + 1 < rules.size();
    if (!is_last && (!is_seen || planes.size() > max_planes))
      return halve(map, part, is_seen ? planes[planes.size() / 2].axis : worst_axis, depth);
    if (planes.size() > max_planes) planes.clear();

    first = is_last ? 0 : first;
    CellRule::Sums sums = rule_.integrate(map, part, points_of(first), planes, first % 2 == 1);
    for (std::size_t next = first + 1; next < rules.size(); ++next) {
      const CellRule::Sums before =
          std::exchange(sums, rule_.integrate(map, part, points_of(next), planes, next % 2 == 1));
      double error = 0;
      for (std::size_t t = 0; t < sums.moments.size(); ++t)
        error = std::max(error, std::abs(sums.moments[t] - before.moments[t]));
      if (!is_last &&
          error > floor_ + (std::max(relative_, 16 * epsilon) + blur_margin * blurred_share) *
                               sums.magnitude)
        continue;
      report_.error_estimate +=
          is_last ? bound + sums.magnitude : error + blurred_share * sums.magnitude;
      moments_.resize(sums.moments.size());
      std::ranges::transform(moments_, sums.moments, moments_.begin(), std::plus());
      return;
    }
    halve(map, part, std::nullopt, depth);
  }

  /// Across the direction that moves furthest along the axis. If no axis is to blame, the
  /// directions take turns.
  void halve(const CellMap& map, const Ranges& part, std::optional<unsigned> axis, int depth) {
    std::size_t direction = static_cast<std::size_t>(depth) % cells_.dimension;
    if (axis) {
      const auto travel = map.travel(part);
      direction = static_cast<std::size_t>(
          std::ranges::max_element(travel, {}, [&](const Coordinates& own) { return own[*axis]; }) -
          travel.begin());
    }
    for (const bool is_left : {true, false}) {
      Ranges half = part;
      (is_left ? half[direction].hi : half[direction].lo) = centre(part[direction]);
      add_part(map, half, map.bounds(half), depth + 1);
    }
  }

  const BoxWeights& model_;
  const Cells& cells_;
  const Placement& placement_;
  BoxIntegrand::Batch source_ = [this](const BoxIntegrand::Points& points, std::span<double> f) {
    model_.evaluate(points, f);
    // A point may be rounded onto a singular plane.
    std::ranges::replace_if(
        f, [](double value) { return !std::isfinite(value); }, 0);
  };
  CellRule rule_;
  std::array<std::vector<double>, 3> rough_;
  std::array<std::vector<Primitive>, 3> primitives_;
  double gain_;  ///< By which the placement multiplies a mass.
  double relative_ = 0;
  double floor_ = 0;
  std::vector<double> moments_;  ///< Of the current cell; empty while it has none.
  LoadReport report_;
};

}  // namespace

LoadReport add_subdivided(const BoxWeights& model, const Cells& cells, const Placement& placement,
                          double allowed, std::span<double> loads) {
  return cells.mapped.empty() || placement.factor == 0
             ? LoadReport()
             : Subdivider(model, cells, placement, allowed).run(loads);
}

}  // namespace primitiva::internal
