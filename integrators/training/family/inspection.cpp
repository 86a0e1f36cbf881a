// Promises twice the largest error that it saw. A feature in a small part of the box can escape it.

#include "integrators/training/family/inspection.h"

#include "core/intervals.h"
#include "integrators/models/family/family_network.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "integrators/piecewise/expansion/primitive.h"

namespace primitiva::internal {
namespace {

/// Each point is a whole fit, and these take about as long as the training.
constexpr std::size_t n_random_points = 500;
constexpr std::size_t n_nearby_points = 100;
/// These are checked even when the time is spent.
constexpr std::size_t min_random_points = 50;
constexpr std::size_t n_worst = 8;
/// The worst point of the box is unlikely to be among those checked.
constexpr double margin = 2;
/// A member's own fit is this much closer than the tolerance. A family that is as much further off
/// after the first points is not worth checking further.
constexpr double clear_factor = 100;
/// Nearby points lie within this share of each range.
constexpr double nearby_share = 0.03;
/// So many pieces of each axis are checked, at a t that is no training point.
constexpr std::size_t max_narrow_pieces = 32;
constexpr double between_samples = 0.0;

struct Checked {
  Point point;
  double error = 0;  ///< Absolute.
  double scale = 0;
};

Checked check(const Family& model, Members& members, const Point& point, double tolerance) {
  const Partition truth =
      members.fit_pilot(point, chebyshev_fitter(), tolerance / clear_factor).partition;
  const Antiderivative member = model.at(point);
  const Primitive primitive(expansion_of(truth.tiling));
  const auto error_at = [&](double x) { return std::abs(member(x) - primitive(x)); };
  double largest = error_at(members.domain().hi);
  for (const FittedPiece& piece : truth.tiling.pieces)
    for (const double t : {-1.0, -0.7, -0.3, 0.0, 0.3, 0.7})
      largest = max_or_nan(largest, error_at(from_local(piece.range, t)));
  return {point, std::isnan(largest) ? infinity : largest + truth.tiling.error, truth.scale};
}

/// Training splits an axis where it has trouble, often in a range too short for random points to
/// hit.
std::vector<Point> at_narrow_pieces(const Family& model, const Members& members) {
  std::vector<Point> points;
  const std::vector<Axis>& axes = FamilyNetwork::of(model).weights().axes;
  for (std::size_t j = 0; j < axes.size(); ++j) {
    std::vector<Interval> pieces;
    for (std::size_t k = 1; k < axes[j].knots.size(); ++k)
      pieces.push_back({axes[j].knots[k - 1], axes[j].knots[k]});
    std::ranges::sort(pieces, {}, &Interval::width);
    pieces.resize(std::min(pieces.size(), max_narrow_pieces));
    for (const Interval piece : pieces)
      points.emplace_back(members.ordinary_point())[j] = from_local(piece, between_samples);
  }
  return points;
}

/// Puts the worst first. Where f is 0 for all x, the smallest ∫|f| of the others stands in.
double rank(std::vector<Checked>& points) {
  double smallest = infinity;
  for (const Checked& checked : points)
    if (checked.scale > 0) smallest = std::min(smallest, checked.scale);
  const auto share = [&](const Checked& checked) {
    return checked.error == 0 ? 0
                              : checked.error / (checked.scale > 0      ? checked.scale
                                                 : std::isinf(smallest) ? 0
                                                                        : smallest);
  };
  std::ranges::sort(points, std::greater(), share);
  return share(points.front());
}

}  // namespace

Inspection inspect(const Family& model, Members& members, double tolerance) {
  std::vector<Checked> points;
  for (const Point& corner : members.corners())
    points.push_back(check(model, members, corner, tolerance));
  for (const Point& point : at_narrow_pieces(model, members))
    points.push_back(check(model, members, point, tolerance));
  for (std::size_t i = 0; i < n_random_points && (i < min_random_points || !members.out_of_time());
       ++i) {
    members.report("checking", static_cast<double>(i) / n_random_points);
    points.push_back(check(model, members, members.draw(), tolerance));
    if (i + 1 == min_random_points && rank(points) > clear_factor * tolerance) break;
  }
  for (std::size_t i = 0; i < n_nearby_points && !members.out_of_time(); ++i) {
    rank(points);
    points.push_back(check(model, members,
                           members.draw_near(points[i % n_worst].point, nearby_share), tolerance));
  }

  Inspection result{margin * rank(points), {}};
  for (std::size_t i = 0; i < n_worst; ++i) result.worst.push_back(points[i].point);
  return result;
}

}  // namespace primitiva::internal
