#include <fmt/format.h>
#include <primitiva/placement.h>

#include "integrators/loads/cells/vectors.h"

namespace primitiva {
namespace internal {
namespace {

/// A leg whose angle to `up` has a smaller sine has no heading of its own.
constexpr double least_heading = 1e-9;

Rotation from_columns(const Coordinates& x, const Coordinates& y, const Coordinates& z) {
  return {{{x[0], y[0], z[0]}, {x[1], y[1], z[1]}, {x[2], y[2], z[2]}}};
}

std::optional<Rotation> heading_of(const Coordinates& leg, const Coordinates& up) {
  const Coordinates side = cross(up, leg);
  if (!(length(side) > least_heading * length(up) * length(leg))) return std::nullopt;
  const Coordinates x = 1 / length(leg) * leg;
  const Coordinates y = 1 / length(side) * side;
  const Coordinates z = cross(x, y);
  return from_columns(x, y, {z[0] / length(z), z[1] / length(z), z[2] / length(z)});
}

Coordinates turned(const Rotation& rotation, const Coordinates& vector) {
  return {inner(rotation[0], vector), inner(rotation[1], vector), inner(rotation[2], vector)};
}

}  // namespace
}  // namespace internal

Rotation rotation_about_z(double angle) {
  return {
      {{std::cos(angle), -std::sin(angle), 0}, {std::sin(angle), std::cos(angle), 0}, {0, 0, 1}}};
}

ScanPath::ScanPath(std::vector<Waypoint> waypoints, const Coordinates& up)
    : waypoints_(std::move(waypoints)) {
  using namespace internal;
  if (waypoints_.size() < 2) throw Error("a scan path needs two or more waypoints");
  if (!std::isnormal(length(up)))
    throw Error("a scan path's up must be a finite vector that is not 0");
  std::optional<Rotation> heading;
  for (std::size_t i = 0; i < waypoints_.size(); ++i) {
    const auto& [time, point, power] = waypoints_[i];
    if (!std::isfinite(time) || !std::isfinite(power) || !is_finite(point))
      throw Error(fmt::format("waypoint {} of the scan path, counted from 0, is not finite", i));
    if (i == 0) continue;
    if (time < waypoints_[i - 1].time)
      throw Error(fmt::format(
          "waypoint {} of the scan path, counted from 0, is earlier than the one before it", i));
    // A leg without a heading keeps that of the leg before it, or else takes the first one.
    if (const auto own = time > waypoints_[i - 1].time
                             ? heading_of(point - waypoints_[i - 1].point, up)
                             : std::nullopt)
      heading = own;
    if (heading) headings_.resize(i, *heading);
  }
  headings_.resize(
      waypoints_.size() - 1,
      heading_of({1, 0, 0}, up).value_or(heading_of({0, 1, 0}, up).value_or(Rotation())));
}

std::vector<Placement> ScanPath::placements(Interval step, const Placement& carried) const {
  using namespace internal;
  if (!std::isfinite(step.width()) || !(step.lo < step.hi))
    throw Error("a time step must be finite, and end after it starts");
  if (carried.travel != Coordinates{})
    throw Error("a source on a scan path has no travel of its own");
  Rotation own = carried.rotation;
  if (own[2] == Coordinates{}) own[2][2] = 1;
  const Rotation own_axes = from_columns(own[0], own[1], own[2]);
  std::vector<Placement> result;
  auto to = std::ranges::upper_bound(waypoints_.begin() + 1, waypoints_.end(), step.lo, {},
                                     &Waypoint::time);
  for (; to != waypoints_.end() && to[-1].time < step.hi; ++to) {
    const Waypoint& from = to[-1];
    const Interval time = overlap(step, {from.time, to->time});
    if (!(time.lo < time.hi) || from.power == 0) continue;
    const Coordinates velocity = 1 / (to->time - from.time) * (to->point - from.point);
    const Rotation& heading = headings_[static_cast<std::size_t>(to - waypoints_.begin() - 1)];
    result.push_back(
        {from.point + (time.lo - from.time) * velocity + turned(heading, carried.shift),
         carried.stretch, carried.factor * from.power * (time.width() / step.width()),
         from_columns(turned(heading, own_axes[0]), turned(heading, own_axes[1]),
                      turned(heading, own_axes[2])),
         time.width() * velocity});
  }
  return result;
}

}  // namespace primitiva
