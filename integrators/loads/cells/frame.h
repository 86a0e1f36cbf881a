#pragma once

#include "integrators/loads/cells/cell_data.h"

namespace primitiva::internal {

/// A checked `Placement`, as a map from the mesh to the source's own coordinates.
class SourceFrame {
public:
  /// Throws unless a source of `n_axes` variables, so placed, fits the cells.
  SourceFrame(const CellData& cells, unsigned n_axes, const Placement& placement);

  /// With what the mesh's space does not have taken out.
  const Placement& placement() const { return placement_; }
  unsigned n_axes() const { return n_axes_; }
  bool is_beam() const { return is_beam_; }
  bool is_flux() const { return is_flux_; }
  bool is_turned() const { return placement_.rotation != Placement().rotation; }
  /// Of the mesh's coordinates, less the shift. Its rows beyond `n_axes` are 0.
  const Rotation& matrix() const { return matrix_; }
  /// The mesh's measure for each unit of the source's.
  double volume() const { return volume_; }
  /// Against a beam's light, and as long as to make its product with a normal the area across it.
  const Coordinates& towards_beam() const { return towards_beam_; }

  /// How far the source moves, in its own coordinates.
  Coordinates travel() const { return of_direction(placement_.travel); }
  bool travels() const { return travel() != Coordinates{}; }
  /// The source at rest, after this share of its travel.
  SourceFrame at(double time) const;

  Coordinates of_direction(const Coordinates& direction) const {
    return {inner(matrix_[0], direction), inner(matrix_[1], direction),
            inner(matrix_[2], direction)};
  }
  Coordinates of_point(const Coordinates& point) const {
    return of_direction(point - placement_.shift);
  }
  /// Holds the image of the box.
  Ranges of_box(const Ranges& box) const;
  /// Holds what passes through a box of the mesh during this share of the travel, given that box's
  /// image at the start.
  Ranges passed_by(Ranges image, Interval time) const;
  /// Holds the points of the mesh that a box of the source passes on its travel.
  Ranges in_mesh(const Ranges& box) const;
  /// The cell's control points, correctly rounded however narrow the source is.
  std::array<Bernstein, 3> of_cell(const CellMap& map) const;
  /// How far the rounding of the mesh's coordinates in this box can move a point.
  Coordinates rounding(const Ranges& box) const;

private:
  Placement placement_;
  unsigned n_axes_;
  bool is_beam_;
  bool is_flux_;
  Rotation matrix_{};
  double volume_ = 1;
  Coordinates towards_beam_{};
};

}  // namespace primitiva::internal
