#include "integrators/loads/cells/frame.h"

#include <fmt/format.h>

#include "core/intervals.h"

namespace primitiva::internal {
namespace {

/// A rotation may be typed with three digits. It is then taken as it stands.
constexpr double rotation_slack = 2e-3;

Coordinates column_of(const Rotation& matrix, unsigned k) {
  return {matrix[0][k], matrix[1][k], matrix[2][k]};
}

Placement checked(Placement placement, unsigned n_axes, unsigned space_dimension) {
  Rotation& rotation = placement.rotation;
  if (rotation[2] == Coordinates{}) rotation[2][2] = 1;
  for (unsigned axis = space_dimension; axis < 3; ++axis)
    placement.shift[axis] = placement.travel[axis] = 0;
  if (n_axes == space_dimension && n_axes < 3) placement.stretch[2] = 1;
  if (!std::isfinite(placement.factor) || !is_finite(placement.shift) ||
      !is_finite(placement.travel) ||
      !std::ranges::all_of(std::span(placement.stretch).first(n_axes),
                           [](double s) { return std::isnormal(s); }))
    throw Error("a placement must be finite, and its stretch cannot be 0");
  for (unsigned i = 0; i < 3; ++i)
    for (unsigned j = 0; j < 3; ++j)
      if (!(std::abs(inner(rotation[i], rotation[j]) - (i == j ? 1 : 0)) <= rotation_slack))
        throw Error(
            "the columns of a placement's rotation must have length 1, and be at right angles");
  if (space_dimension < 3 && std::abs(rotation[2][0]) + std::abs(rotation[2][1]) > 8 * epsilon)
    throw Error("on a mesh in two dimensions, a placement can only turn about z");
  if (space_dimension < 3) {
    rotation[0][2] = rotation[1][2] = 0;
    rotation[2] = {0, 0, 1};
  }
  return placement;
}

}  // namespace

Ranges SourceFrame::in_mesh(const Ranges& box) const {
  // The inverse of Rᵀ, by cofactors.
  const Rotation& rotation = placement_.rotation;
  const double determinant = inner(rotation[0], cross(rotation[1], rotation[2]));
  Ranges reach{};
  for (unsigned j = 0; j < 3; ++j) {
    const Coordinates row = 1 / determinant * cross(rotation[(j + 1) % 3], rotation[(j + 2) % 3]);
    reach[j] = between(placement_.shift[j], placement_.shift[j] + placement_.travel[j]);
    for (unsigned axis = 0; axis < n_axes_; ++axis) {
      const double factor = row[axis] * placement_.stretch[axis];
      const Interval added =
          factor == 0 ? Interval() : between(factor * box[axis].lo, factor * box[axis].hi);
      reach[j] = {reach[j].lo + added.lo, reach[j].hi + added.hi};
    }
  }
  return reach;
}

SourceFrame::SourceFrame(const CellData& cells, unsigned n_axes, const Placement& placement)
    : n_axes_(n_axes),
      is_beam_(n_axes == 2 && cells.dimension == 2 && cells.space_dimension == 3),
      is_flux_(cells.dimension < n_axes) {
  if (n_axes != cells.space_dimension && !is_beam_)
    throw Error(fmt::format("the source has {} variables, but the mesh has {}{}", n_axes,
                            cells.space_dimension,
                            n_axes == 2 && cells.dimension == 3 ? "; a beam needs faces" : ""));
  placement_ = checked(placement, n_axes, cells.space_dimension);
  const Rotation& rotation = placement_.rotation;
  for (unsigned axis = 0; axis < n_axes; ++axis) {
    matrix_[axis] = 1 / placement_.stretch[axis] * column_of(rotation, axis);
    volume_ *= std::abs(placement_.stretch[axis]);
  }
  const Coordinates across = cross(column_of(rotation, 0), column_of(rotation, 1));
  const double handedness = inner(across, column_of(rotation, 2));
  towards_beam_ = (handedness * placement_.stretch[2] < 0 ? -1 : 1) * across;
  if (!is_beam_) volume_ /= std::abs(handedness);
}

SourceFrame SourceFrame::at(double time) const {
  SourceFrame still = *this;
  still.placement_.shift = placement_.shift + time * placement_.travel;
  still.placement_.travel = {};
  return still;
}

Ranges SourceFrame::of_box(const Ranges& box) const {
  Ranges image{};
  for (unsigned j = 0; j < 3; ++j) {
    const Interval own{box[j].lo - placement_.shift[j], box[j].hi - placement_.shift[j]};
    for (unsigned axis = 0; axis < n_axes_; ++axis) {
      const Interval added = between(matrix_[axis][j] * own.lo, matrix_[axis][j] * own.hi);
      image[axis] = {image[axis].lo + added.lo, image[axis].hi + added.hi};
    }
  }
  return image;
}

Ranges SourceFrame::passed_by(Ranges image, Interval time) const {
  for (unsigned axis = 0; axis < n_axes_; ++axis) {
    const double step = inner(matrix_[axis], placement_.travel);
    const Interval moved = between(time.lo * step, time.hi * step);
    image[axis] = {image[axis].lo - moved.hi, image[axis].hi - moved.lo};
  }
  return image;
}

std::array<Bernstein, 3> SourceFrame::of_cell(const CellMap& map) const {
  std::array<Bernstein, 3> image;
  for (unsigned axis = 0; axis < n_axes_; ++axis) image[axis] = Bernstein(map.shape());
  for (std::size_t i = 0; const Coordinates& point : map.points()) {
    std::array<long double, 3> offset{};
    for (unsigned j = 0; j < 3; ++j)
      offset[j] = static_cast<long double>(map.origin()[j]) - placement_.shift[j] + point[j];
    for (unsigned axis = 0; axis < n_axes_; ++axis)
      image[axis].coefficients()[i] =
          static_cast<double>(matrix_[axis][0] * offset[0] + matrix_[axis][1] * offset[1] +
                              matrix_[axis][2] * offset[2]);
    ++i;
  }
  return image;
}

Coordinates SourceFrame::rounding(const Ranges& box) const {
  Coordinates sizes{};
  for (unsigned j = 0; j < 3; ++j)
    sizes[j] = std::max(largest_abs(box[j]), std::abs(placement_.shift[j]));
  // A face that was turned into the plane z = 0 has the rounding of its x and y there.
  if (is_flux_) sizes.fill(std::ranges::max(sizes));
  Coordinates blur{};
  for (unsigned axis = 0; axis < n_axes_; ++axis)
    for (unsigned j = 0; j < 3; ++j) blur[axis] += epsilon * std::abs(matrix_[axis][j]) * sizes[j];
  return blur;
}

}  // namespace primitiva::internal
