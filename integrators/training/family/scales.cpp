// Promises a knot for each factor of 8 in a range of one sign, and towards an end or 0 for as long
// as members along one line do not approach the member there evenly. Even draws would miss those
// places.

#include "integrators/training/family/scales.h"

#include "integrators/core/intervals.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "integrators/piecewise/expansion/primitive.h"

namespace primitiva::internal {
namespace {

constexpr double knot_ratio = 8;
/// Up to this ratio of its ends, even draws see all of a range.
constexpr double even_ratio = 30;
/// The most knots in a range of one sign, towards a member, and towards one that does not exist.
constexpr double max_geometric_knots = 40;
constexpr int max_levels = 14;
constexpr int blind_levels = 6;
/// Members approach evenly once a step to the next knot leaves this share of their distance.
constexpr double even_share = 0.3;
/// Knots keep this share of their size apart, which leaves enough doubles between them.
constexpr double least_share = 1e-9;

struct Probe {
  explicit Probe(const Partition& member)
      : primitive(expansion_of(member.tiling)), scale(member.scale) {
    for (const FittedPiece& piece : member.tiling.pieces)
      for (const double t : {-0.5, 0.0, 0.5, 1.0}) points.push_back(from_local(piece.range, t));
  }

  Primitive primitive;
  double scale;
  std::vector<double> points;
};

/// As a share of ∫|f|, unless that is 0 at the limit.
double distance(const Probe& member, const Probe& limit) {
  double largest = 0;
  for (const Probe* probe : {&member, &limit})
    for (const double x : probe->points)
      largest = std::max(largest, std::abs(member.primitive(x) - limit.primitive(x)));
  return limit.scale > 0 ? largest / std::max(member.scale, limit.scale) : largest;
}

class Grader {
public:
  Grader(Members& members, std::size_t j, double tolerance)
      : members_(members), j_(j), tolerance_(tolerance) {}

  /// Adds knots between `target` and the nearest one on the side of `away`.
  void grade(double target, double away, std::vector<double>& knots) {
    double step = away - target;
    for (const double knot : knots)
      if (const double share = (knot - target) / step; share > 0 && share < 1) step = knot - target;
    const std::optional<Probe> limit = probe(target);
    const auto distance_at = [&](double offset) {
      const std::optional<Probe> member = limit ? probe(target + offset) : std::nullopt;
      return member ? distance(*member, *limit) : infinity;
    };
    double far = distance_at(step /= knot_ratio);
    for (int level = 0; level < (limit ? max_levels : blind_levels); ++level) {
      const double near = distance_at(step / knot_ratio);
      const bool is_even = std::isfinite(far) &&
                           (near <= even_share * far || (limit->scale > 0 && far <= tolerance_));
      if (is_even || std::abs(step) < least_share * std::abs(target) || members_.out_of_time())
        return;
      knots.push_back(target + step);
      step /= knot_ratio;
      far = near;
    }
  }

private:
  /// Nothing if f is undefined there. The check says so, if that is more than one point.
  std::optional<Probe> probe(double value) {
    Point point = members_.ordinary_point();
    point[j_] = value;
    try {
      return Probe(
          members_.fit_pilot(point, chebyshev_fitter(), tolerance_ / knot_ratio).partition);
    } catch (const Error&) {
      return std::nullopt;
    }
  }

  Members& members_;
  std::size_t j_;
  double tolerance_;
};

}  // namespace

std::vector<double> find_knots(Members& members, std::size_t j, double tolerance) {
  const Interval range = members.parameters()[j].range;
  std::vector<double> knots{range.lo, range.hi};
  if (const double folds = std::log(std::abs(range.hi)) - std::log(std::abs(range.lo));
      !range.contains(0) && std::abs(folds) > std::log(even_ratio)) {
    const double n_steps =
        std::min(std::ceil(std::abs(folds) / std::log(knot_ratio)), max_geometric_knots);
    for (int i = 1; i < static_cast<int>(n_steps); ++i)
      knots.push_back(
          std::copysign(std::exp(std::log(std::abs(range.lo)) + folds * i / n_steps), range.lo));
  }
  Grader grader(members, j, tolerance);
  if (range.lo < 0 && 0 < range.hi)
    for (const double end : {range.lo, range.hi}) grader.grade(0, end, knots);
  grader.grade(range.lo, range.hi, knots);
  grader.grade(range.hi, range.lo, knots);
  std::ranges::sort(knots);
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
  return knots;
}

}  // namespace primitiva::internal
