#include <fmt/format.h>

#include "integrators/core/intervals.h"
#include "integrators/core/legendre.h"
#include "integrators/loads/box/cells.h"

namespace primitiva {

using internal::Cells;

LoadReport& LoadReport::operator+=(const LoadReport& other) {
  if (status == Status::ok) {
    status = other.status;
    message = other.message;
  }
  error_estimate += other.error_estimate;
  exact_cells += other.exact_cells;
  quadrature_cells += other.quadrature_cells;
  quadrature_points += other.quadrature_points;
  return *this;
}

void Cells::add_moments(std::size_t cell, std::span<double> moments,
                        std::span<double> loads) const {
  transform_axes(moments, dimension, basis);
  for (std::size_t t = 0; t < n_tests; ++t) loads[mapped_slots[cell * n_tests + t]] += moments[t];
}

void Cells::check(unsigned source_dimension, const Placement& placement,
                  std::span<const double> loads) const {
  if (source_dimension != dimension)
    throw Error(fmt::format("the source has {} variables, but the mesh has {}", source_dimension,
                            dimension));
  if (loads.size() < n_slots) throw Error("the array of loads is too short for these cells");
  for (unsigned axis = 0; axis < dimension; ++axis)
    if (!std::isfinite(placement.factor + placement.shift[axis]) ||
        !std::isnormal(placement.stretch[axis]))
      throw Error("a placement must be finite, and its stretch cannot be 0");
}

CellSet::CellSet(Cells cells) : cells_(std::make_shared<const Cells>(std::move(cells))) {}

unsigned CellSet::dimension() const { return cells_->dimension; }
std::size_t CellSet::size() const { return cells_->aligned.size() + cells_->mapped.size(); }
unsigned CellSet::degree() const { return cells_->degree; }

CellSet::Location CellSet::locate(std::size_t cell, const Coordinates& unit) const {
  const Coordinates s{2 * unit[0] - 1, 2 * unit[1] - 1, dimension() > 2 ? 2 * unit[2] - 1 : 0};
  if (cell >= cells_->aligned.size()) {
    const auto [point, volume] =
        cells_->mapped.at(cell - cells_->aligned.size()).map.line(0, s).at(s[0]);
    return {point, std::ldexp(volume, static_cast<int>(dimension()))};
  }
  const internal::Ranges box = cells_->box_of(cells_->aligned[cell]);
  Location location{{}, 1};
  for (unsigned axis = 0; axis < dimension(); ++axis) {
    location.point[axis] = internal::from_local(box[axis], s[axis]);
    location.volume *= box[axis].width();
  }
  return location;
}

void CellSet::add(std::size_t cell, const Coordinates& unit, double mass,
                  std::span<double> loads) const {
  const Cells& own = *cells_;
  if (cell >= size() || loads.size() < own.n_slots)
    throw Error("there is no such cell, or the array of loads is too short");
  std::vector<double> values(own.n_tests, mass);
  for (std::size_t axis = 0, stride = 1; axis < own.dimension; ++axis, stride *= own.degree + 1) {
    const internal::LegendreArray legendre =
        internal::legendre_values(own.degree, 2 * unit[axis] - 1);
    for (std::size_t t = 0; t < own.n_tests; ++t)
      values[t] *= legendre[t / stride % (own.degree + 1)];
  }
  if (cell >= own.aligned.size()) return own.add_moments(cell - own.aligned.size(), values, loads);
  internal::transform_axes(values, own.dimension, own.basis);
  for (std::size_t t = 0; t < own.n_tests; ++t)
    loads[own.aligned_slots[cell * own.n_tests + t]] += values[t];
}

}  // namespace primitiva
