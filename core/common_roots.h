#pragma once

#include <boost/container/static_vector.hpp>
#include <optional>
#include <vector>

#include "core/bernstein.h"

/// Where up to three polynomials on the unit box take given values at once.
namespace primitiva::internal {

/// A range for each variable.
using UnitBox = std::array<Interval, Bernstein::max_variables>;
inline constexpr UnitBox whole_unit_box{{{0, 1}, {0, 1}, {0, 1}, {0, 1}}};

/// The polynomial must lie in the target.
struct Constraint {
  Bernstein polynomial;
  Interval target;
};

using Constraints = boost::container::static_vector<Constraint, 3>;

/// A box that holds every point at which all constraints hold; nothing if there is no such point.
/// It is the closer, the nearer to affine the polynomials are.
std::optional<UnitBox> enclose(const Constraints& constraints);

/// Appends a box around each isolated common root inside the unit box. There are as many equations
/// as variables on which they depend, and each target is 0 to within the polynomial's rounding.
/// Roots on the box's faces may be left out, and so are curves of roots, which end there. False
/// if it gave up after `max_boxes`, and appended the boxes that were left.
bool find_common_roots(const Constraints& equations, int max_boxes, std::vector<UnitBox>& roots);

/// Appends the points of `part` at which a polynomial of one variable changes its sign. The
/// coefficients are those on that part.
void find_sign_changes(std::span<const double> coefficients, Interval part,
                       std::vector<double>& roots);

/// The part `inner` of `outer`, where `inner` is a part of [0, 1].
inline Interval part_of(Interval outer, Interval inner) {
  return {outer.lo + inner.lo * outer.width(), outer.hi - (1 - inner.hi) * outer.width()};
}

}  // namespace primitiva::internal
