// Promises a knot for each factor of 8 in a range of one sign, and towards an end or 0 for as long
// as members along one line do not approach the member there smoothly. Even draws would miss those
// places, and a formula's narrow lines, which get knots too.

#include "integrators/training/family/scales.h"

#include "core/intervals.h"
#include "integrators/models/family/family_weights.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "integrators/piecewise/expansion/primitive.h"

namespace primitiva::internal {
namespace {

constexpr double knot_ratio = 8;
/// The most knots in a range of one sign, towards a member, and towards one that does not exist.
constexpr double max_geometric_knots = 40;
constexpr int max_levels = 14;
constexpr int blind_levels = 6;
/// A smooth function keeps 1/64 of its bend from one level to the next, and a log a an eighth. A
/// bend below this share of the tolerance does not matter.
constexpr double smooth_share = 1.0 / 24;
constexpr double bend_share = 1.0 / 8;
/// Members are fitted to this share of the tolerance.
constexpr double probe_share = 1e-2;
/// A kink is looked for within this share of the range.
constexpr double kink_share = 1e-2;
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

/// How far `middle` is from the line between the others, at `share` of the way, as a share of
/// `scale`.
double bend(const Probe& first, const Probe& middle, const Probe& last, double share,
            double scale) {
  double largest = 0;
  for (const Probe* probe : {&first, &middle, &last})
    for (const double x : probe->points)
      largest = std::max(
          largest,
          std::abs(middle.primitive(x) - std::lerp(first.primitive(x), last.primitive(x), share)));
  return largest == 0 ? 0 : largest / scale;
}

class Grader {
public:
  Grader(Members& members, std::size_t j, double tolerance)
      : members_(members), j_(j), tolerance_(tolerance) {}

  /// Adds knots between `target` and the nearest one on the side of `away`, down to the last level
  /// at which the members do not bend as a smooth function does.
  void grade(double target, double away, std::vector<double>& knots) {
    double step = away - target;
    for (const double knot : knots)
      if (const double share = (knot - target) / step; share > 0 && share < 1) step = knot - target;
    const auto offset = [&](int level) { return step * std::pow(knot_ratio, -level); };
    const std::optional<Probe> limit = probe(target);
    std::optional<Probe> far = probe(target + offset(1));
    const double far_scale = far ? far->scale : 0;
    int depth = limit ? 0 : blind_levels;
    double last_bend = infinity;
    for (int level = 1; limit && far && level <= max_levels && !members_.out_of_time() &&
                        std::abs(offset(level)) > least_share * std::abs(target);
         ++level) {
      std::optional<Probe> near = probe(target + offset(level + 1));
      if (!near) break;
      // Where f vanishes at the target, the error there stays absolute.
      const double scale = limit->scale > 0 ? std::max(limit->scale, near->scale) : far_scale;
      const double now = bend(*limit, *near, *far, 1 / knot_ratio, scale);
      if (now > bend_share * tolerance_ && now > smooth_share * last_bend) depth = level;
      last_bend = now;
      far = std::move(near);
    }
    for (int level = 1; level <= depth; ++level) knots.push_back(target + offset(level));
  }

  /// Whether the members' slope jumps at 0, or there is no member there.
  bool has_kink_at_zero(double reach) {
    const std::optional<Probe> middle = probe(0);
    const auto bend_within = [&](double offset) {
      const std::optional<Probe> before = probe(-offset);
      const std::optional<Probe> after = probe(offset);
      return middle && before && after
                 ? bend(*before, *middle, *after, 0.5, std::max(middle->scale, after->scale))
                 : infinity;
    };
    const double near = bend_within(kink_share * reach / knot_ratio);
    return near > bend_share * tolerance_ &&
           !(near < smooth_share * bend_within(kink_share * reach));
  }

private:
  /// Nothing if f is undefined there. The check says so, if that is more than one point.
  std::optional<Probe> probe(double value) {
    Point point = members_.ordinary_point();
    point[j_] = value;
    try {
      return Probe(
          members_.fit_pilot(point, chebyshev_fitter(), probe_share * tolerance_).partition);
    } catch (const Error&) {
      return std::nullopt;
    }
  }

  Members& members_;
  std::size_t j_;
  double tolerance_;
};

/// The ends of those steps between a slice's landmarks that random draws could miss.
std::vector<double> narrow_steps(const Integrand& slice, const std::vector<double>& knots) {
  // Training and the check put more points than this into each step between two knots.
  constexpr double seen_share = 1.0 / 24;
  const Interval range{knots.front(), knots.back()};
  std::vector<double> ends;
  std::vector<double> points;
  try {
    points = find_landmarks(slice, range, "f");
  } catch (const Error&) {
    return ends;  // The check says so, if members are undefined there.
  }
  for (std::size_t i = 1; i < points.size(); ++i) {
    const Interval step{points[i - 1], points[i]};
    const std::size_t around = step_among(knots, step.lo);
    // Towards the ends and 0, `Grader` has seen to it.
    const double room = std::min({step.lo - range.lo, range.hi - step.hi, std::abs(centre(step))});
    if (step.width() < seen_share * (knots[around + 1] - knots[around]) &&
        4 * step.width() < room && step.width() > least_share * largest_abs(step))
      ends.insert(ends.end(), {step.lo, step.hi});
  }
  return ends;
}

/// Knots around what is narrow along parameter j at the same place for several x, such as a
/// resonance. What moves with x is no feature of the integral's.
std::vector<double> find_lines(Members& members, std::size_t j, const std::vector<double>& knots,
                               double tolerance) {
  constexpr std::size_t max_knots = 200;
  const Point point = members.ordinary_point();
  const Interval domain = members.domain();
  if (members.slices(std::clamp(1.0, domain.lo, domain.hi), point, j).empty()) return {};
  const std::vector<FittedPiece> pieces =
      members.fit_pilot(point, chebyshev_fitter(), tolerance).partition.tiling.pieces;
  if (pieces.empty()) return {};
  const Interval bulk = std::ranges::max(pieces, {}, [](const FittedPiece& piece) {
                          return std::abs(piece.integral);
                        }).range;
  std::array<std::vector<double>, 2> found;
  for (std::size_t k = 0; k < found.size(); ++k) {
    for (const Integrand& slice : members.slices(from_local(bulk, k == 0 ? -0.57 : 0.43), point, j))
      std::ranges::copy(narrow_steps(slice, knots), std::back_inserter(found[k]));
    std::ranges::sort(found[k]);
  }
  std::vector<double> lines;
  std::ranges::set_intersection(found[0], found[1], std::back_inserter(lines));
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  // So many are an oscillation, which fills the range and is seen.
  return lines.size() <= max_knots ? lines : std::vector<double>();
}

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
  if (range.lo < 0 && 0 < range.hi) {
    for (const double end : {range.lo, range.hi}) grader.grade(0, end, knots);
    if (knots.size() > 2 || grader.has_kink_at_zero(std::min(-range.lo, range.hi)))
      knots.push_back(0);
  }
  grader.grade(range.lo, range.hi, knots);
  grader.grade(range.hi, range.lo, knots);
  std::ranges::sort(knots);
  std::ranges::copy(find_lines(members, j, knots, tolerance), std::back_inserter(knots));
  std::ranges::sort(knots);
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
  return knots;
}

}  // namespace primitiva::internal
