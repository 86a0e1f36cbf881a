#include "integrators/loads/rules/cell_rule.h"

#include <bit>
#include <numeric>

#include "core/intervals.h"
#include "integrators/loads/cells/lagrange.h"
#include "integrators/loads/rules/unit_rule.h"

namespace primitiva::internal {
namespace {

/// The share of the tolerance for an outer rule, relative to its magnitude.
constexpr double outer_share = 0.15;
/// A face lies on a knot if it is within this many roundings of the mesh's coordinates.
constexpr double settling_roundings = 4;
/// A Gauss rule in time has up to this many points.
constexpr unsigned max_step_points = 48;

/// A travel is short if the source is smooth on this share of it.
constexpr double short_travel_step = 0.3;
/// Without such a rule, the integral in time is refined no further after this many points in space.
constexpr std::size_t max_moving_points = 300'000'000;

/// A cell is a parallelogram or a parallelepiped if its corners are within this share of the
/// tolerance of one's, relative to its own width and to the source's.
constexpr double parallel_share = 0.02;

Patch moved(Patch patch, const Coordinates& travel, double time) {
  for (unsigned axis = 0; axis < patch.n_axes; ++axis) patch.position[axis] += -time * travel[axis];
  return patch;
}

/// A beam's shift may lie far from a cell along its axis, and a tilt then rounds that distance.
double lever_of(const SourceFrame& frame, const Ranges& bounds) {
  if (!frame.is_beam()) return 0;
  Coordinates gap = frame.placement().shift;
  for (unsigned j = 0; j < 3; ++j) gap[j] -= std::clamp(gap[j], bounds[j].lo, bounds[j].hi);
  const Coordinates axis = frame.towards_beam();
  return std::abs(inner(gap, axis)) * length({axis[0], axis[1], 0});
}

/// With the time as its last variable.
Patch in_motion(Patch patch, const Coordinates& travel) {
  for (unsigned axis = 0; axis < patch.n_axes; ++axis) {
    Bernstein path(Bernstein::Shape{1, 1, 1, 2});
    path.coefficients()[1] = travel[axis];
    patch.position[axis].add(-1, path);
  }
  return patch;
}

}  // namespace

/// A flux is often trained on a box that ends on the face. Rounding must not put the face outside.
void CellRule::settle_on_knots(Patch& patch, const Coordinates& rounding) const {
  const TabledSource& source = model_.source();
  for (unsigned v = source.first_plain(); v < source.n_variables(); ++v) {
    const unsigned axis = source.axis_of(v);
    const Interval range = patch.position[axis].range();
    const double slack = settling_roundings * rounding[axis];
    const std::span<const double> knots = source.table(v).knots_within(padded(range, slack));
    if (range.width() <= slack && knots.size() == 1)
      std::ranges::fill(patch.position[axis].coefficients(), knots[0]);
  }
}

void CellRule::add(std::size_t cell, const SourceFrame& frame, Interval time, double absolute,
                   std::span<double> loads, Deposit& deposit) {
  const TabledSource& source = model_.source();
  const SourceFrame start = frame.at(time.lo);
  Patch patch = patch_of(cells_, cell, start);
  const Coordinates travel = time.width() * frame.travel();
  const bool is_curved = patch.position[0].degree(0) > 1;
  const Ranges bounds = cells_.map_of(cell).bounds();
  const Coordinates rounding = frame.rounding(bounds);
  const double distance = lever_of(start, bounds);
  if (frame.is_flux()) settle_on_knots(patch, rounding);
  Coordinates blur{};
  for (unsigned axis = 0; axis < frame.n_axes(); ++axis) {
    blur[axis] = 0.5 * epsilon * largest_abs(patch.position[axis].range());
    const double lever = 0.25 * epsilon * length(frame.matrix()[axis]) * distance;
    deposit.blur[axis] =
        std::max(deposit.blur[axis], std::max(blur[axis], lever) +
                                         (is_curved && cells_.is_sampled ? rounding[axis] : 0));
  }
  const Accuracy accuracy{absolute / time.width(),
                          std::max(outer_share * source.tolerance(), 0.5 * source.moved_by(blur))};

  if (patch.measure() == 0) return;
  is_exact_ = false;
  const std::size_t n_points = patches_.n_points();
  loads_.assign(cells_.n_tests + 1 + n_tail_sums, 0);
  if (frame.travels() && splits_into_simplices(patch))
    add_split(patch, travel, accuracy, loads_);
  else if (frame.travels())
    add_moving(patch, travel, accuracy, loads_);
  else
    add_still(patch, accuracy, loads_);
  const double factor = time.width() * frame.placement().factor;
  for (std::size_t t = 0; const std::uint32_t slot : cells_.slots_of(cell))
    loads[slot] += factor * loads_[t++];
  const std::span<const double> tail = std::span(loads_).last(n_tail_sums);
  deposit.total += time.width() * loads_[cells_.n_tests];
  deposit.magnitude += time.width() * tail[magnitude_sum];
  deposit.error += time.width() * tail[error_sum];
  deposit.n_points += patches_.n_points() - n_points;
  if (tail[magnitude_sum] > 0) ++(is_exact_ ? deposit.n_exact_cells : deposit.n_cells);
}

bool CellRule::is_straight_simplex(const Patch& patch) const {
  return cells_.is_simplex && patch.position[0].degree(0) == 1;
}

/// Whether the mesh's measure is a constant times that of the source's coordinates.
bool CellRule::is_affine_simplex(const Patch& patch) const {
  return is_straight_simplex(patch) && patch.dimension == patch.n_axes && !cells_.is_axisymmetric;
}

/// A radial source's travel is far cheaper on simplices. On a parallelogram or a parallelepiped,
/// the test functions are polynomials on those.
bool CellRule::splits_into_simplices(const Patch& patch) const {
  const TabledSource& source = model_.source();
  if (source.outline() == nullptr || cells_.is_simplex || cells_.is_axisymmetric ||
      patch.dimension != patch.n_axes || patch.position[0].degree(0) != 1 ||
      cells_.degree * cells_.dimension >= max_plane_degree)
    return false;
  for (unsigned axis = 0; axis < patch.n_axes; ++axis) {
    const std::span<const double> corners = patch.position[axis].coefficients();
    const double slack =
        parallel_share * source.tolerance() *
        std::min(patch.position[axis].range().width(), source.support()[axis].width());
    for (std::size_t m = 1; m < corners.size(); ++m)
      if (const std::size_t bit = std::bit_floor(m);
          std::abs(corners[m] - corners[m - bit] - (corners[bit] - corners[0])) > slack)
        return false;
  }
  return true;
}

void CellRule::add_split(const Patch& start, const Coordinates& travel, Accuracy accuracy,
                         std::span<double> loads) {
  const unsigned dimension = cells_.dimension;
  if (!simplex_kind_) {
    simplex_kind_ = CellCollector({dimension, dimension, true, false, false, false,
                                   lobatto_nodes(std::max(cells_.degree * dimension, 1U))},
                                  0)
                        .finish(0);
    simplex_rule_ = std::make_unique<CellRule>(CellData::of(*simplex_kind_), model_);
  }
  const CellData& kind = simplex_rule_->cells_;
  accuracy.absolute /= dimension > 2 ? 6 : 2;
  // Each simplex is a way from the first corner to the last, along the directions in some order.
  std::array<unsigned, 3> order{0, 1, 2};
  for (bool is_left = true; is_left;
       is_left = std::next_permutation(order.begin(), order.begin() + dimension)) {
    Patch simplex = start;
    for (unsigned m = 0; m < 1U << dimension; ++m) {
      std::size_t corner = 0;
      for (unsigned k = 0; m >> k != 0; ++k) corner |= 1U << order[k];
      for (unsigned axis = 0; axis < dimension; ++axis)
        simplex.position[axis].coefficients()[m] = start.position[axis].coefficients()[corner];
    }
    (simplex.weight = collapse_factor(dimension)) *= start.weight.mean();
    std::vector<double> own(kind.n_tests + 1 + n_tail_sums);
    simplex_rule_->add_moving(simplex, travel, accuracy, own);
    for (std::size_t t = 0; t < kind.n_tests; ++t) {
      Coordinates unit{};
      for (unsigned k = 0; k < dimension; ++k)
        unit[order[k]] =
            std::accumulate(kind.simplex_nodes[t].begin() + k, kind.simplex_nodes[t].end(), 0.0);
      cells_.add_mass(unit, own[t], sums_);
    }
    for (std::size_t i = 0; i < n_tail_sums; ++i)
      sums_[cells_.n_products + i] += own[kind.n_tests + 1 + i];
  }
  is_exact_ = std::exchange(simplex_rule_->is_exact_, false);
  add_sums(loads);
}

void CellRule::add_part(const SubSimplex& part, const Patch& whole, Accuracy accuracy) {
  const TabledSource& source = model_.source();
  const Ranges box = part.box(whole.dimension);
  for (unsigned axis = 0; axis < whole.n_axes; ++axis)
    if (!meet(box[axis], source.support()[axis])) return;
  const auto add_by = [&](const SubSimplex& own, const auto& rule) {
    part_sums_.assign(sums_.size(), 0);
    if (!rule(patch_of(own, whole))) return false;
    transform_axes(std::span(part_sums_).first(cells_.n_products), cells_.dimension, cells_.basis);
    add_to_whole(cells_, own, part_sums_.data(), 1, sums_);
    for (std::size_t i = cells_.n_products; i < sums_.size(); ++i) sums_[i] += part_sums_[i];
    return true;
  };
  if (source.outline() != nullptr && is_affine_simplex(whole)) {
    // A triangle takes three integrals along its edges, which no other rule beats.
    if (whole.dimension > 2 &&
        add_by(part, [&](const Patch& patch) { return patches_.add_if_smooth(patch, part_sums_); }))
      return;
    if (radial_.add(part, whole.measure(), accuracy, sums_)) {
      is_exact_ = true;
      return;
    }
  }
  std::vector<SubSimplex> pieces;
  cut_simplex(part, whole.dimension, planes_within(model_, box), pieces);
  accuracy.absolute /= static_cast<double>(pieces.size());
  for (const SubSimplex& piece : pieces)
    add_by(piece, [&](Patch patch) {
      patches_.add(std::move(patch), accuracy, part_sums_);
      return true;
    });
}

void CellRule::add_sums(std::span<double> loads) {
  loads[cells_.n_tests] += sums_[0];
  for (std::size_t i = 0; i < n_tail_sums; ++i)
    loads.last(n_tail_sums)[i] += sums_[cells_.n_products + i];
  cells_.add_tests(std::span(sums_).first(cells_.n_products), loads);
  std::ranges::fill(sums_, 0);
}

void CellRule::add_still(const Patch& patch, Accuracy accuracy, std::span<double> loads) {
  if (is_straight_simplex(patch))
    add_part({patch.dimension, patch.position}, patch, accuracy);
  else
    patches_.add(patch, accuracy, sums_);
  add_sums(loads);
}

void CellRule::add_moving(const Patch& start, const Coordinates& travel, Accuracy accuracy,
                          std::span<double> loads) {
  Patch moving = in_motion(start, travel);
  if (!moving.shrink_to(model_.source().support(), 0.01) || moving.measure() == 0) return;
  const Interval time = moving.part[time_variable];
  double& error = loads.last(n_tail_sums)[error_sum];
  const LocalModel::Smoothness fit = model_.fit(moving.box());
  if (fit == LocalModel::Smoothness::negligible) {
    error += time.width() * model_.amplitude() * moving.measure();
    return;
  }
  // A short travel has slivers for parts, on which a radial source's antiderivatives would cancel.
  const bool is_short = model_.source().outline() != nullptr &&
                        smooth_step(moving, time_variable, model_.source()) > short_travel_step;
  const std::vector<SubSimplex> parts =
      is_affine_simplex(start) && !is_short
          ? sweep_simplex({start.dimension, start.position}, start.dimension, travel, cells_.degree)
          : std::vector<SubSimplex>();
  std::vector<double> own(loads.size());
  const Growth growth = moving.growth(time_variable, 0);
  const unsigned max_points = parts.empty() ? max_step_points : static_cast<unsigned>(parts.size());
  if (const auto rule = fit == LocalModel::Smoothness::smooth
                            ? model_.choose({&growth, 1}, std::min(max_points, max_step_points))
                            : std::nullopt) {
    error += time.width() * rule->error * moving.measure();
    const UnitRule& steps = unit_rule(rule->counts[0]);
    for (std::size_t q = 0; q < steps.points.size(); ++q) {
      std::ranges::fill(own, 0);
      add_still(moved(start, travel, time.lo + steps.points[q] * time.width()), accuracy, own);
      for (std::size_t i = 0; i < own.size(); ++i)
        loads[i] += time.width() * steps.weights[q] * own[i];
    }
    return;
  }
  for (const SubSimplex& part : parts)
    add_part(part, start,
             {accuracy.absolute / static_cast<double>(parts.size()), accuracy.relative});
  if (!parts.empty()) return add_sums(loads);
  const auto integrand = [&](std::span<const double> at, double absolute, std::span<double> out) {
    std::ranges::fill(out, 0);
    for (std::size_t q = 0; q < at.size(); ++q)
      add_still(moved(start, travel, time.lo + at[q] * time.width()), {absolute, accuracy.relative},
                out.subspan(q * own.size(), own.size()));
  };
  const std::size_t most = patches_.n_points() + max_moving_points;
  integrate_between(
      find_breakpoints(moving, time_variable, model_.source()).points, integrand,
      {accuracy.absolute / time.width(), accuracy.relative},
      [&] { return patches_.n_points() > most; }, own);
  for (std::size_t i = 0; i < own.size(); ++i) loads[i] += time.width() * own[i];
}

}  // namespace primitiva::internal
