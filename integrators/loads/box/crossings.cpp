#include "integrators/loads/box/crossings.h"

#include <bit>

#include "integrators/core/intervals.h"

namespace primitiva::internal {
namespace {

/// A crossing this near another, as a share of the range, is the same one.
constexpr double same_share = 1e-13;
constexpr int max_newton_steps = 30;
/// After a step of this share of the part, Newton's method is within round-off.
constexpr double settled_share = 1e-9;
/// A point that rounding may have put outside the part is cut at all the same.
constexpr double outside_share = 1e-6;
/// In half-widths of the part: from this far away, Newton's method does not come back.
constexpr double lost_distance = 20;
/// Curves may meet twice, so it starts from near each corner of the free directions.
constexpr double start_t = 0.6;

void add_crossings(const CellMap::Line& line, Interval range, Plane plane,
                   std::vector<double>& crossings) {
  const auto excess = [&](double s) { return line.coordinate(plane.axis, s) - plane.value; };
  // A curved line may cross more than once.
  const unsigned n_steps = 2 * line.degree - 1;
  for (unsigned i = 0; i < n_steps; ++i) {
    Interval bracket{from_local(range, 2.0 * i / n_steps - 1),
                     from_local(range, 2.0 * (i + 1) / n_steps - 1)};
    const double at_lo = excess(bracket.lo);
    if ((at_lo < 0) == (excess(bracket.hi) < 0)) continue;
    while (line.degree > 1 && bracket.width() > std::sqrt(epsilon) * range.width() &&
           bracket.width() > 4 * epsilon)
      ((excess(centre(bracket)) < 0) == (at_lo < 0) ? bracket.lo : bracket.hi) = centre(bracket);
    crossings.push_back(bracket.lo + bracket.width() * excess(bracket.lo) /
                                         (excess(bracket.lo) - excess(bracket.hi)));
  }
}

/// Where as many planes as there are `free` directions meet, by Newton's method from `s`. Nothing
/// unless that is inside the part.
std::optional<Coordinates> meeting_point(const CellMap& map, const Ranges& part,
                                         std::span<const Plane> planes,
                                         std::span<const unsigned> free, Coordinates s) {
  for (int step = 0; step < max_newton_steps; ++step) {
    const auto [point, frame] = map.line(0, s).frame_at(s[0]);
    std::array<Coordinates, 3> columns{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    Coordinates excess{};
    for (std::size_t i = 0; i < planes.size(); ++i) {
      excess[i] = point[planes[i].axis] - planes[i].value;
      for (std::size_t j = 0; j < free.size(); ++j) columns[j][i] = frame[free[j]][planes[i].axis];
    }
    double moved = 0;
    double furthest = 0;
    for (std::size_t j = 0; j < free.size(); ++j) {
      auto replaced = columns;
      replaced[j] = excess;
      const double move = determinant(replaced) / determinant(columns);
      s[free[j]] -= move;
      moved = max_or_nan(moved, std::abs(move) / part[free[j]].width());
      furthest = max_or_nan(furthest, std::abs(to_local(part[free[j]], s[free[j]])));
    }
    if (!(furthest < lost_distance)) break;
    if (moved <= settled_share)
      return furthest <= 1 + outside_share ? std::optional(s) : std::nullopt;
  }
  return std::nullopt;
}

/// For each choice of planes across different axes, one for each free direction.
void add_meetings(const CellMap& map, const Ranges& part, std::span<const Plane> planes,
                  std::span<const unsigned> free, Coordinates s, std::vector<double>& crossings) {
  for (unsigned choice = 0; choice < (1U << planes.size()); ++choice) {
    if (std::popcount(choice) != std::ssize(free)) continue;
    std::array<Plane, 3> chosen{};
    unsigned axes = 0;
    for (std::size_t i = 0, count = 0; i < planes.size(); ++i)
      if (((choice >> i) & 1U) != 0) axes |= 1U << (chosen.at(count++) = planes[i]).axis;
    if (std::popcount(axes) != std::ssize(free)) continue;
    for (unsigned corner = 0; corner < (1U << free.size()); ++corner) {
      for (std::size_t j = 0; j < free.size(); ++j)
        s[free[j]] = from_local(part[free[j]], ((corner >> j) & 1U) != 0 ? start_t : -start_t);
      if (const auto point =
              meeting_point(map, part, std::span(chosen).first(free.size()), free, s))
        crossings.push_back((*point)[free.front()]);
    }
  }
}

}  // namespace

std::vector<double> smooth_ranges(const CellMap& map, const Ranges& part,
                                  std::span<const Plane> planes,
                                  std::span<const unsigned> directions, Coordinates s) {
  const Interval range = part[directions.back()];
  if (planes.empty()) return {range.lo, range.hi};
  std::vector<double> crossings;
  // Each inner direction is at its low end, at its high end, or free.
  constexpr std::array n_places{1U, 3U, 9U};
  for (unsigned place = 0; place < n_places.at(directions.size() - 1); ++place) {
    std::array<unsigned, 3> free{directions.back()};
    std::size_t n_free = 1;
    for (unsigned rest = place; const unsigned k : directions.first(directions.size() - 1)) {
      s[k] = rest % 3 == 0 ? part[k].lo : part[k].hi;
      if (rest % 3 == 2) free.at(n_free++) = k;
      rest /= 3;
    }
    if (n_free > 1) {
      add_meetings(map, part, planes, std::span(free).first(n_free), s, crossings);
      continue;
    }
    const CellMap::Line edge = map.line(directions.back(), s);
    for (const Plane plane : planes) add_crossings(edge, range, plane, crossings);
  }
  std::ranges::sort(crossings);
  std::vector<double> ends{range.lo};
  for (const double crossing : crossings)
    if (std::min(crossing - ends.back(), range.hi - crossing) > same_share * range.width())
      ends.push_back(crossing);
  ends.push_back(range.hi);
  return ends;
}

}  // namespace primitiva::internal
