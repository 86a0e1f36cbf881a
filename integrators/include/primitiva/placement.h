#pragma once

#include <primitiva/box.h>

/// Where a trained source stands, and how it moves.
namespace primitiva {

/// A matrix by rows, whose columns are the source's own axes. In two dimensions, and for a turn
/// about z, the upper left 2 × 2 entries are enough.
using Rotation = std::array<Coordinates, 3>;

/// Anticlockwise about z, in radians.
Rotation rotation_about_z(double angle);

/// Turns a source g into factor · g(Rᵀ(x − shift) / stretch), where R is the rotation and the
/// division is axis by axis. A negative stretch mirrors the source.
struct Placement {
  Coordinates shift{0, 0, 0};
  Coordinates stretch{1, 1, 1};
  double factor = 1;
  Rotation rotation{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  /// The source is the mean of the above while `shift` moves on by this vector, in a straight line.
  Coordinates travel{0, 0, 0};
};

struct Waypoint {
  double time = 0;
  Coordinates point{};
  double power = 1;  ///< From here to the next waypoint.
};

/// A source's way along straight legs, each at a constant speed. Two waypoints at one time make a
/// jump, and two at one point a dwell. Before the first and after the last, the source is off.
class ScanPath {
public:
  /// The source's own x points along each leg, and its z as near to `up` as that allows. Throws
  /// unless there are two or more finite waypoints whose times do not descend.
  explicit ScanPath(std::vector<Waypoint> waypoints, const Coordinates& up = {0, 0, 1});

  /// One placement for each leg that has power during the step. They add up to the mean of the
  /// source over that time. `carried` places the source relative to the moving frame.
  std::vector<Placement> placements(Interval step, const Placement& carried = {}) const;

private:
  std::vector<Waypoint> waypoints_;
  std::vector<Rotation> headings_;  ///< Of each leg.
};

}  // namespace primitiva
