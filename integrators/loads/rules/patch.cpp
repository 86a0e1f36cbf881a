#include "integrators/loads/rules/patch.h"

#include "core/intervals.h"

namespace primitiva::internal {
namespace {

/// Shrinking goes on while a variable's range falls below this share.
constexpr double shrinking_share = 0.7;
constexpr int max_shrinks = 60;
/// A surface is flat if its normal tilts by no more than this, which changes its area by round-off.
constexpr double flat_tilt = 1e-8;
/// A weight that is negative by no more than this share has one sign.
constexpr double fold_share = 1e-12;

/// Makes the patch's measure the length of a normal or of a tangent.
void weigh_by_length(std::array<Bernstein, 3> vector, bool is_triangle, Patch& patch) {
  const Coordinates mean{vector[0].mean(), vector[1].mean(), vector[2].mean()};
  const double size = length(mean);
  bool is_flat = size > 0;
  if (is_flat) patch.weight = component_along(vector, 1 / size * mean);
  for (unsigned axis = 0; axis < 3 && is_flat; ++axis)
    is_flat = largest_abs(Bernstein(vector[axis]).add(-mean[axis] / size, patch.weight).range()) <=
              flat_tilt * size;
  if (is_flat) return;
  patch.weight = collapse_factor(is_triangle ? 2 : 1);
  patch.squared_stretch = Bernstein();
  for (Bernstein& component : vector) {
    if (is_triangle) component = component.deflated(1, true);
    patch.squared_stretch.add(1, component * component);
  }
}

}  // namespace

Patch patch_of(const CellData& cells, std::size_t cell, const SourceFrame& frame) {
  const CellMap map = cells.map_of(cell);
  Patch patch{
      .dimension = cells.dimension, .n_axes = frame.n_axes(), .position = frame.of_cell(map)};
  if (cells.dimension == cells.space_dimension) {
    patch.weight = map.jacobian(cells.is_simplex);
  } else if (frame.is_beam()) {
    patch.weight =
        component_along(map.normal(), (cells.is_flipped(cell) ? -1 : 1) * frame.towards_beam());
    patch.is_one_sided = cells.is_boundary;
  } else {
    weigh_by_length(cells.dimension == 2 ? map.normal() : map.tangent(0),
                    cells.dimension == 2 && cells.is_simplex, patch);
  }
  if (cells.is_axisymmetric)
    (patch.weight = patch.weight * (map.coordinate(0) += map.origin()[0])) *= 2 * std::numbers::pi;
  return patch;
}

Ranges box_within(const TabledSource& source, const Ranges& box, double rho) {
  const double radius = std::sqrt(rho * source.outline_on(box[2]).hi);
  return {{{-radius, radius}, {-radius, radius}, source.support()[2]}};
}

void find_circle_crossings(const TabledSource& source, Patch line, std::vector<double>& roots) {
  const Ranges box = line.box();
  const std::span<const double> knots = source.table(0).knots_within(source.variables_on(box)[0]);
  // Squares lose the digits of a small circle, so the line shrinks from one knot to the next.
  for (std::size_t k = knots.size(); k-- > 0;) {
    if (!line.shrink_to(box_within(source, box, knots[k]), 0.1)) return;
    find_sign_changes(line.radial_level(*source.outline(), knots[k]).coefficients(), line.part[0],
                      roots);
  }
}

Ranges Patch::box() const {
  return {position[0].range(), position[1].range(), position[2].range()};
}

double Patch::measure() const {
  const Interval range = weight.range();
  if (is_one_sided && range.hi <= 0) return 0;
  double result = (range.lo * range.hi < 0 ? largest_abs(range) : std::abs(weight.mean())) *
                  std::sqrt(std::abs(squared_stretch.mean()));
  for (unsigned k = 0; k < dimension; ++k) result *= part[k].width();
  return result;
}

bool Patch::folds() const {
  const Interval range = weight.range();
  return std::min(-range.lo, range.hi) > fold_share * largest_abs(range);
}

void Patch::restrict(unsigned variable, Interval range) {
  for (Bernstein& coordinate : position) coordinate.restrict(variable, range);
  weight.restrict(variable, range);
  squared_stretch.restrict(variable, range);
  part[variable] = part_of(part[variable], range);
}

bool Patch::shrink_to(const Ranges& target, double margin) {
  for (int count = 0; count < max_shrinks; ++count) {
    Constraints constraints;
    for (unsigned axis = 0; axis < n_axes; ++axis) {
      const Interval range = position[axis].range();
      if (!meet(range, target[axis])) return false;
      if (range.lo < target[axis].lo || range.hi > target[axis].hi)
        constraints.push_back({position[axis], target[axis]});
    }
    const std::optional<UnitBox> kept = enclose(constraints);
    if (!kept) return false;
    bool has_shrunk = false;
    for (unsigned k = 0; k < kept->size(); ++k) {
      const Interval range = overlap(padded((*kept)[k], margin * (*kept)[k].width()), {0, 1});
      if (!(range.lo < range.hi)) return false;
      if (range != Interval{0, 1}) restrict(k, range);
      has_shrunk |= range.width() < shrinking_share;
    }
    if (!has_shrunk) break;
  }
  return true;
}

Patch Patch::at(unsigned variable, double value) const {
  return {dimension,
          n_axes,
          {position[0].at(variable, value), position[1].at(variable, value),
           position[2].at(variable, value)},
          weight.at(variable, value),
          squared_stretch.at(variable, value),
          is_one_sided,
          part};
}

Patch Patch::permuted(const std::array<unsigned, 3>& order) const {
  return {dimension,
          n_axes,
          {position[0].permuted(order), position[1].permuted(order), position[2].permuted(order)},
          weight.permuted(order),
          squared_stretch.permuted(order),
          is_one_sided,
          {part[order[0]], part[order[1]], part[order[2]], part[time_variable]}};
}

PerEllipse Patch::weight_growth(unsigned variable, double share) const {
  PerEllipse factors = excursion(taylor_bounds(weight, variable), share);
  const double largest = std::max(largest_abs(weight.range()), std::numeric_limits<double>::min());
  for (double& factor : factors) factor = 1 + factor / largest;
  if (squared_stretch.degree(variable) == 0) return factors;
  // The root is analytic only on the ellipses on which its argument stays away from 0.
  const Interval range = squared_stretch.range();
  const PerEllipse own = excursion(taylor_bounds(squared_stretch, variable), share);
  for (std::size_t e = 0; e < factors.size(); ++e)
    factors[e] *= own[e] < range.lo ? std::sqrt(1 + own[e] / range.hi) : infinity;
  return factors;
}

Growth Patch::growth(unsigned variable, unsigned test_degree) const {
  Growth result{.weight = weight_growth(variable, 1),
                .map_degree = position[0].degree(variable),
                .test_degree = test_degree};
  for (unsigned axis = 0; axis < n_axes; ++axis)
    result.excursions[axis] = excursion(taylor_bounds(position[axis], variable));
  if (squared_stretch.degree(variable) == 0) result.weight_degree = weight.degree(variable);
  return result;
}

Bernstein Patch::radial_level(const Outline& outline, double rho) const {
  Bernstein level = (position[0] * position[0]).add(1, position[1] * position[1]);
  if (outline.powers.size() == 1) return level += -rho * outline.powers[0];
  const Bernstein depth = Bernstein(position[2]) += -outline.origin;
  Bernstein square(outline.powers.back());
  for (std::size_t k = outline.powers.size() - 1; k-- > 0;)
    (square = square * depth) += outline.powers[k];
  return level.add(-rho, square);
}

}  // namespace primitiva::internal
