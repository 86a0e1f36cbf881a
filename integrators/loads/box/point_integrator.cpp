#include <fmt/format.h>

#include "core/common_roots.h"
#include "core/intervals.h"
#include "core/sums.h"
#include "integrators/loads/cells/frame.h"

namespace primitiva {
namespace internal {
namespace {

/// A cell holds a point that is within this share of its size, beside rounding.
constexpr double holding_share = 1e-12;
/// Those that hold it to within this many roundings come first, as a sliver beside it would not.
constexpr double holding_roundings = 4;
constexpr int max_location_steps = 200;

struct Holder {
  std::size_t cell = 0;
  Coordinates unit{};
  double distance = infinity;
};

/// The least ‖J · step − residual‖² + ‖damping · step‖², by Gram–Schmidt, which keeps the digits of
/// a thin cell.
Coordinates damped_step(const std::array<Coordinates, 3>& tangents, const Coordinates& residual,
                        double damping) {
  std::array<std::array<double, 6>, 4> columns{};
  for (unsigned k = 0; k < 4; ++k)
    std::ranges::copy(k < 3 ? tangents[k] : residual, columns[k].begin());
  for (unsigned k = 0; k < 3; ++k) columns[k][3 + k] = damping;
  std::array<std::array<double, 4>, 3> shares{};
  for (unsigned k = 0; k < 3; ++k)
    for (unsigned j = k + 1; j < 4; ++j) {
      shares[k][j] = dot(columns[k], columns[j]) / dot(columns[k], columns[k]);
      for (unsigned i = 0; i < 6; ++i) columns[j][i] -= shares[k][j] * columns[k][i];
    }
  Coordinates step{};
  for (unsigned k = 3; k-- > 0;) {
    step[k] = shares[k][3];
    for (unsigned j = k + 1; j < 3; ++j) step[k] -= shares[k][j] * step[j];
  }
  return step;
}

/// Levenberg and Marquardt's method, damped by the distance that is left. That keeps it from
/// stepping across a thin, curved cell before it has found its place along it.
Holder approach(const CellMap& map, const Coordinates& point, Coordinates unit, double rounding) {
  Holder best;
  for (int count = 0; count < max_location_steps; ++count) {
    const CellMap::Frame frame = map.frame_at(unit);
    const double distance = length(point - frame.point);
    if (distance >= best.distance && best.distance <= rounding) break;
    if (distance < best.distance) best = {0, unit, distance};
    if (distance == 0) break;
    std::array<Coordinates, 3> tangents = frame.tangents;
    Coordinates step = damped_step(tangents, point - frame.point, distance);
    // A coordinate that would leave the cell stays on its side.
    for (unsigned k = 0; k < 3; ++k)
      if (unit[k] == (step[k] < 0 ? 0 : 1)) tangents[k] = {};
    step = damped_step(tangents, point - frame.point, distance);
    const Coordinates before = unit;
    for (unsigned k = 0; k < map.dimension(); ++k)
      unit[k] = std::clamp(unit[k] + step[k], 0.0, 1.0);
    if (!(length(unit - before) > epsilon)) break;
  }
  return best;
}

double rounding_in(const Ranges& box) {
  return holding_roundings * epsilon *
         std::max({largest_abs(box[0]), largest_abs(box[1]), largest_abs(box[2])});
}

double slack_around(const Ranges& box) {
  return holding_share * std::max({box[0].width(), box[1].width(), box[2].width()}) +
         rounding_in(box);
}

bool may_hold(const Ranges& box, const Coordinates& point) {
  const double slack = slack_around(box);
  return padded(box[0], slack).contains(point[0]) && padded(box[1], slack).contains(point[1]) &&
         padded(box[2], slack).contains(point[2]);
}

/// It starts from the corners and the middles, the nearest first.
Holder locate_in(const CellMap& map, const Coordinates& point) {
  const double slack = slack_around(map.bounds());
  Constraints offsets;
  for (unsigned axis = 0; axis < 3; ++axis)
    offsets.push_back({map.coordinate(axis) += map.origin()[axis] - point[axis], {-slack, slack}});
  if (!may_hold(map.bounds(), point) || !enclose(offsets)) return {};
  std::vector<Holder> starts(1);
  for (unsigned k = 0; k < map.dimension(); ++k)
    for (const Holder& start : std::exchange(starts, {}))
      for (const double place : {0.0, 0.5, 1.0}) starts.emplace_back(start).unit[k] = place;
  for (Holder& start : starts) start.distance = length(map.frame_at(start.unit).point - point);
  std::ranges::sort(starts, {}, &Holder::distance);
  const double rounding = rounding_in(map.bounds());
  Holder best = starts[0];
  for (std::size_t i = 0; i < starts.size() && best.distance > rounding; ++i)
    best = std::ranges::min(best, approach(map, point, starts[i].unit, rounding), {},
                            &Holder::distance);
  return best.distance <= slack ? best : Holder();
}

std::vector<Holder> holders_of(const CellData& cells, const Coordinates& point) {
  std::vector<Holder> close;
  std::vector<Holder> near;
  for (const bool of_aligned : {true, false})
    cells.tree(of_aligned)
        .visit(
            [&](const Ranges& bounds) { return may_hold(bounds, point); },
            [&](std::uint32_t cell) {
              const CellMap map = cells.map_of(cell);
              if (const Holder own = locate_in(map, point); own.distance < infinity)
                (own.distance <= rounding_in(map.bounds()) ? close : near).emplace_back(own).cell =
                    cell;
            });
  return close.empty() ? near : close;
}

}  // namespace

std::size_t count_holders(const CellSet& cells, const Placement& placement) {
  const CellData& own = CellData::of(cells);
  return holders_of(own, SourceFrame(own, own.space_dimension, placement).placement().shift).size();
}

}  // namespace internal

LoadReport PointIntegrator::integrate(const CellSet& cells, const Placement& placement,
                                      std::span<double> loads) const {
  using namespace internal;
  const CellData& own = CellData::of(cells);
  const SourceFrame frame(own, own.space_dimension, placement);
  if (frame.travels())
    throw Error("a point load cannot travel; for a moving source, train a narrow Gaussian");
  const Coordinates& point = frame.placement().shift;
  const auto holders = holders_of(own, point);
  const double load =
      placement.factor * (own.is_axisymmetric ? 2 * std::numbers::pi * point[0] : 1);
  for (const Holder& holder : holders)
    cells.add(holder.cell, holder.unit, load / static_cast<double>(holders.size()), loads);
  return {
      .exact_cells = holders.size(), .deposited = holders.empty() ? 0 : load, .source_total = load};
}

}  // namespace primitiva
