#include <numbers>

#include "integrators/loads/cells/cell_data.h"

namespace primitiva {

using internal::CellData;

CellSet::CellSet(CellData cells) : cells_(std::make_shared<const CellData>(std::move(cells))) {}

unsigned CellSet::dimension() const { return cells_->dimension; }
unsigned CellSet::space_dimension() const { return cells_->space_dimension; }
std::size_t CellSet::size() const { return cells_->size(); }
unsigned CellSet::degree() const { return cells_->degree; }

CellSet::Location CellSet::locate(std::size_t cell, const Coordinates& unit) const {
  using namespace internal;
  if (cell >= size()) throw Error("there is no such cell");
  Location location{{}, 1};
  if (cell < cells_->aligned.size()) {
    const Ranges box = cells_->box_of(cells_->aligned[cell]);
    for (unsigned axis = 0; axis < dimension(); ++axis) {
      location.point[axis] = std::lerp(box[axis].lo, box[axis].hi, unit[axis]);
      location.volume *= box[axis].width();
    }
    return location;
  }
  const auto [point, tangents] = cells_->map_of(cell).frame_at(unit);
  const Coordinates across = cross(tangents[0], tangents[1]);
  location.point = point;
  location.volume = dimension() == 3 ? std::abs(inner(across, tangents[2]))
                                     : length(dimension() == 2 ? across : tangents[0]);
  if (dimension() == 2 && space_dimension() == 3 && location.volume > 0)
    location.normal = (cells_->is_flipped(cell) ? -1 : 1) / location.volume * across;
  if (cells_->is_axisymmetric) location.volume *= 2 * std::numbers::pi * point[0];
  return location;
}

void CellSet::add(std::size_t cell, const Coordinates& unit, double mass,
                  std::span<double> loads) const {
  if (cell >= size()) throw Error("there is no such cell");
  cells_->check_length(loads);
  boost::container::small_vector<double, 64> storage(cells_->n_products);
  const std::span moments(storage.data(), storage.size());
  cells_->add_mass(unit, mass, moments);
  cells_->add_moments(cell, moments, loads);
}

}  // namespace primitiva
