#pragma once

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include "core/doubles.h"
#include "integrators/integrand/structure.h"

/// What interval bounds are made of, in doubles or in the far wider range of long doubles.
namespace primitiva::internal {

/// A part is smooth on a range while it changes by about this factor, or this many e-folds, at
/// most.
inline constexpr double smooth_ratio = 4;
inline constexpr double smooth_folds = 4;
/// Beyond this argument, exp underflows in doubles.
inline constexpr double exp_reach = 746;

template <class Real>
struct RangeOf {
  Real lo = 0;
  Real hi = 0;

  Real width() const { return hi - lo; }
  bool contains(Real x) const { return lo <= x && x <= hi; }
  bool is_point() const { return lo == hi; }
  bool operator==(const RangeOf&) const = default;
};

template <class Real>
struct PartOf {
  RangeOf<Real> bounds;
  Behaviour behaviour = Behaviour::smooth;
};

/// Infinity minus infinity, or over it, could be anything.
template <class Real>
RangeOf<Real> hull(std::initializer_list<Real> values) {
  if (std::ranges::any_of(values, [](Real value) { return std::isnan(value); }))
    return {-infinity, infinity};
  return {std::min(values), std::max(values)};
}

/// Of the largest to the smallest distance from `point`, which is outside.
template <class Real>
Real distance_ratio(RangeOf<Real> a, double point = 0) {
  const RangeOf<Real> distances = hull({std::abs(a.lo - point), std::abs(a.hi - point)});
  return distances.hi / distances.lo;
}

template <class Real>
Behaviour near_singular_point(RangeOf<Real> a, double point, bool unbounded) {
  if (a.contains(point))
    return unbounded || !a.is_point() ? Behaviour::singular : Behaviour::smooth;
  return distance_ratio(a, point) > smooth_ratio ? Behaviour::sharp : Behaviour::smooth;
}

/// Of what has a feature of unit width at 0, and is slow far from it.
template <class Real>
Behaviour near_turn(RangeOf<Real> a) {
  return a.width() > smooth_folds ? std::min(near_singular_point(a, 0, true), Behaviour::sharp)
                                  : Behaviour::smooth;
}

/// Of what changes by a large factor over a few units, within ±`reach`.
template <class Real>
Behaviour exponential_behaviour(RangeOf<Real> argument, double reach = exp_reach) {
  // How many times further an exponential reaches than in doubles.
  constexpr int wider =
      std::numeric_limits<Real>::max_exponent / std::numeric_limits<double>::max_exponent;
  const bool in_reach = argument.hi > -reach * wider && argument.lo < reach * wider;
  return in_reach && argument.width() > smooth_folds ? Behaviour::sharp : Behaviour::smooth;
}

}  // namespace primitiva::internal
