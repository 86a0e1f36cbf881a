// By Morse theory, a slice changes its form only at a critical point of the outer variable on some
// intersection of knot surfaces with a face of the box. So each face is searched for the points at
// which as many surfaces meet as it has variables, and for those at which fewer do and are tangent.

#include "integrators/loads/rules/breakpoints.h"

#include <boost/container/static_vector.hpp>

#include "core/intervals.h"

namespace primitiva::internal {
namespace {

/// A polynomial's rounding, as a share of its largest coefficient.
constexpr double rounding_share = 4 * epsilon;
/// Breakpoints closer than this are one.
constexpr double same_breakpoint = 2e-15;
/// A root that is known to this width is dropped if it lies outside the support by the next share.
constexpr double known_root = 1e-10;
constexpr double outside_share = 1e-3;

/// Roots that are nearly double take a few dozen boxes. Those on a flat ellipse take about ten for
/// each unit of its aspect ratio, which is worth while only where the source jumps or has a kink.
constexpr int max_root_boxes = 300;
constexpr int max_rough_root_boxes = 20'000;

/// Up to this many even steps are fewer than the true breakpoints, and cheaper to find.
constexpr double max_even_steps = 8;

using Variables = boost::container::static_vector<unsigned, 3>;

Constraint equation_of(Bernstein polynomial, double level = 0, double size = 0) {
  const double rounding = rounding_share * std::max(size, largest_abs(polynomial.range()));
  return {std::move(polynomial += -level), {-rounding, rounding}};
}

/// What a search for breakpoints is about, and what it has found.
struct Search {
  unsigned outer;
  const TabledSource& source;
  /// For each axis, the planes across it that count.
  std::array<std::vector<double>, 3> planes;
  bool has_circles = false;
  Breakpoints found;
};

class FaceSearch {
public:
  /// `inner` are the variables of the face, other than the outer one.
  FaceSearch(const Patch& face, const Variables& inner, Search& search,
             bool is_on_rough_circle = false)
      : face_(face), inner_(inner), search_(search), is_on_rough_circle_(is_on_rough_circle) {}

  /// Tries the equations so far, and those with one more plane, across an axis from `first` on.
  void extend(Constraints& equations, unsigned first) {
    if (equations.size() == inner_.size() + 1) return solve(equations, false);
    if (!equations.empty()) solve_tangent(equations);
    const auto add = [&](Constraint equation, unsigned next) {
      equations.push_back(std::move(equation));
      extend(equations, next);
      equations.pop_back();
    };
    for (unsigned axis = first; axis < face_.n_axes; ++axis) {
      const Interval range = face_.position[axis].range();
      for (const double plane : search_.planes[axis])
        if (range.lo < plane && plane < range.hi)
          add(equation_of(face_.position[axis], plane), axis + 1);
    }
    if (first <= face_.n_axes && face_.folds()) add(equation_of(face_.weight), face_.n_axes + 1);
  }

private:
  void solve_tangent(const Constraints& surfaces) {
    const auto slope = [&](std::size_t i, std::size_t k) {
      return surfaces[i].polynomial.derivative(inner_[k]);
    };
    Constraints equations = surfaces;
    if (surfaces.size() == 1) {
      // A line that is straight touches a plane only where it lies in it, and then its ends do too.
      if (inner_.size() == 1 && surfaces[0].polynomial.degree(inner_[0]) < 2) return;
      for (std::size_t k = 0; k < inner_.size(); ++k)
        equations.push_back(equation_of(
            slope(0, k), 0,
            surfaces[0].target.hi / rounding_share * surfaces[0].polynomial.degree(inner_[k])));
    } else {
      const double size =
          surfaces[0].target.hi * surfaces[1].target.hi / (rounding_share * rounding_share);
      equations.push_back(
          equation_of((slope(0, 0) * slope(1, 1)).add(-1, slope(0, 1) * slope(1, 0)), 0, 4 * size));
    }
    solve(equations, true);
  }

  void solve(const Constraints& equations, bool is_tangent) {
    roots_.clear();
    if (!find_common_roots(equations, is_on_rough_circle_ ? max_rough_root_boxes : max_root_boxes,
                           roots_) &&
        is_on_rough_circle_)
      search_.found.is_complete = false;
    for (const UnitBox& root : roots_)
      if (!is_outside(root))
        search_.found.points.push_back(
            {centre(part_of(face_.part[search_.outer], root[search_.outer])), is_tangent});
  }

  bool is_outside(const UnitBox& root) const {
    Bernstein::Point point{};
    for (unsigned k = 0; k < point.size(); ++k) {
      if (face_.position[0].degree(k) > 0 && root[k].width() > known_root) return false;
      point[k] = centre(root[k]);
    }
    for (unsigned axis = 0; axis < face_.n_axes; ++axis) {
      const Interval support = search_.source.support()[axis];
      if (!padded(support, outside_share * support.width()).contains(face_.position[axis](point)))
        return true;
    }
    return false;
  }

  const Patch& face_;
  const Variables& inner_;
  Search& search_;
  bool is_on_rough_circle_;
  std::vector<UnitBox> roots_;
};

void search_face(const Patch& face, const Variables& inner, Search& search) {
  const TabledSource& source = search.source;
  Constraints equations;
  FaceSearch(face, inner, search).extend(equations, 0);
  if (!search.has_circles) return;
  const Ranges box = face.box();
  const std::span<const double> knots = source.table(0).knots_within(source.variables_on(box)[0]);
  if (knots.empty()) return;
  // Every circle goes round the axis, so none can hide from a sample there.
  equations = {equation_of(face.position[0]), equation_of(face.position[1])};
  if (!inner.empty()) FaceSearch(face, inner, search).extend(equations, 2);
  // As in `find_circle_crossings`, the face shrinks from one knot to the next.
  Patch near = face;
  for (std::size_t k = knots.size(); k-- > 0;) {
    if (!near.shrink_to(box_within(source, box, knots[k]), 0.1)) return;
    equations = {equation_of(near.radial_level(*source.outline(), knots[k]), 0,
                             knots[k] * source.outline_on(box[2]).hi)};
    FaceSearch(near, inner, search, source.table(0).is_rough(knots[k])).extend(equations, 2);
  }
}

/// Each variable from `next` on is free, or held at one of its ends.
void search_faces(const Patch& face, Variables inner, unsigned next, Search& search) {
  for (unsigned axis = 0; axis < face.n_axes; ++axis) {
    const Interval support = search.source.support()[axis];
    if (!meet(face.position[axis].range(), padded(support, outside_share * support.width())))
      return;
  }
  if (next == std::min(search.outer, face.dimension)) return search_face(face, inner, search);
  for (const double end : {0.0, 1.0}) search_faces(face.at(next, end), inner, next + 1, search);
  inner.push_back(next);
  // A source has too few variables to single out a point among four.
  if (inner.size() < 3) search_faces(face, inner, next + 1, search);
}

Search search_for(const Patch& patch, unsigned variable, const TabledSource& source) {
  Search search{variable, source, {}, source.outline() != nullptr, {}};
  const Ranges variables = source.variables_on(patch.box());
  for (unsigned v = source.first_plain(); v < source.n_variables(); ++v)
    std::ranges::copy(source.table(v).knots_within(variables[v]),
                      std::back_inserter(search.planes[source.axis_of(v)]));
  if (!search.has_circles || source.outline()->powers.size() > 1) return search;
  // A source that is smooth across its circles hides no more between a few planes, whose roots are
  // far easier to find.
  const double n_steps = std::ceil(source.support()[0].hi / source.least_spacing(0, variables));
  if (source.table(0).is_rough_within(variables[0]) || !(2 * n_steps <= max_even_steps))
    return search;
  search.planes[0] = search.planes[1] =
      even_steps(source.support()[0], 2 * static_cast<std::size_t>(n_steps) + 1);
  search.has_circles = false;
  return search;
}

}  // namespace

double smooth_step(const Patch& patch, unsigned variable, const TabledSource& source) {
  const Ranges variables = source.variables_on(patch.box());
  if (patch.folds() || (source.outline() != nullptr && source.outline()->powers.size() > 1))
    return 0;
  double step = 1;
  for (unsigned axis = 0; axis < patch.n_axes; ++axis) {
    const double distance = largest_abs(patch.position[axis].derivative(variable).range());
    const unsigned v = source.variable_of(axis);
    if (distance > 0 && source.table(v).is_rough_within(variables[v])) return 0;
    step = std::min(step, source.least_spacing(axis, variables) / distance);
  }
  return step;
}

Breakpoints find_breakpoints(const Patch& patch, unsigned variable, const TabledSource& source) {
  Breakpoints found;
  const double step = smooth_step(patch, variable, source);
  if (step * max_even_steps >= 1) {
    for (const double at : even_steps({0, 1}, static_cast<std::size_t>(std::ceil(1 / step)) + 1))
      found.points.push_back({at});
    return found;
  }
  Patch whole = patch;
  whole.part = whole_unit_box;
  Search search = search_for(whole, variable, source);
  search_faces(whole, {}, 0, search);
  found.is_complete = search.found.is_complete;
  const std::vector<Breakpoint> all = in_order(std::move(search.found.points));
  for (std::size_t i = 0; i < all.size(); ++i)
    if (i == 0 || i + 1 == all.size() || all[i + 1].at - found.points.back().at > step)
      found.points.push_back({all[i].at, all[i].is_tangent && step == 0});
  return found;
}

std::vector<Breakpoint> in_order(std::vector<Breakpoint> found) {
  found.insert(found.end(), {{0}, {1}});
  std::ranges::sort(found, {}, &Breakpoint::at);
  std::vector<Breakpoint> distinct;
  for (const Breakpoint& point : found)
    if (distinct.empty() || point.at > distinct.back().at + same_breakpoint)
      distinct.push_back(point);
    else
      distinct.back().is_tangent |= point.is_tangent;
  distinct.front().at = 0;
  distinct.back().at = 1;
  return distinct;
}

}  // namespace primitiva::internal
