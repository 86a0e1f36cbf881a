#include <fmt/format.h>
#include <primitiva/cells.h>
#include <primitiva/interruption.h>

#include "core/doubles.h"
#include "integrators/loads/arrays/line_loads.h"
#include "integrators/loads/arrays/tangles.h"
#include "integrators/loads/cells/lagrange.h"

namespace primitiva {
namespace internal {
namespace {

/// A further node within this many roundings of its place on a straight cell is meant to be there.
constexpr double straight_roundings = 2;

class ArrayReader {
public:
  ArrayReader(std::span<const double> points, unsigned n_columns, std::string_view type,
              Geometry geometry)
      : points_(points), n_columns_(n_columns), type_(type) {
    if (n_columns < type_.dimension() || n_columns > 3)
      throw Error(fmt::format("the points of a {} cannot have {} coordinates", type, n_columns));
    if (points.size() % n_columns != 0)
      throw Error(fmt::format("{} numbers make no whole points of {} coordinates", points.size(),
                              n_columns));
    if (n_points() >= UINT32_MAX) throw Error("a mesh has fewer than 2^32 points");
    kind_ = {.dimension = type_.dimension(),
             .space_dimension = n_columns,
             .is_simplex = type_.is_simplex(),
             .is_axisymmetric = geometry == Geometry::axisymmetric,
             .nodes = lobatto_nodes(type_.degree())};
    // Mesh files give a plane mesh a z of 0.
    if (kind_.is_axisymmetric && n_columns == 3 && type_.dimension() < 3 && is_plane())
      kind_.space_dimension = 2;
    tabulate_shapes();
  }

  CellSet read(std::span<const std::int64_t> connectivity) {
    const std::size_t n = type_.n_nodes();
    if (connectivity.size() % n != 0)
      throw Error(
          fmt::format("{} indices make no whole cells of {} points", connectivity.size(), n));
    if (connectivity.size() / n >= UINT32_MAX) throw Error("a mesh has fewer than 2^32 cells");
    CellCollector collector(kind_, connectivity.size() / n);
    TangleCheck check(type_, type_.dimension() == 2 && is_plane() ? 2 : kind_.space_dimension);
    std::vector<std::uint32_t> slots(n);
    for (std::size_t cell = 0; cell < connectivity.size() / n; ++cell) {
      InterruptionScope::poll();
      const std::span<const std::int64_t> indices = connectivity.subspan(cell * n, n);
      read_nodes(cell, indices);
      for (std::size_t t = 0; t < n; ++t)
        slots[t] = static_cast<std::uint32_t>(indices[node_of_test_[t]]);
      if (is_straight()) {
        net_.resize(1U << type_.dimension());
        for (unsigned corner = 0; corner < net_.size(); ++corner)
          net_[corner] = nodes_[type_.vertex_at(corner)];
        check.add(cell, CellMap(type_.dimension(), net_), indices);
        collector.add(net_, slots);
      } else {
        net_.assign(shapes_.size() / n, {});
        for (std::size_t i = 0; i < shapes_.size(); ++i)
          net_[i % net_.size()] =
              net_[i % net_.size()] + shapes_[i] * (nodes_[i / net_.size()] - nodes_[0]);
        check.add(cell,
                  CellMap(type_.dimension(), 2, {}, control_offsets(type_.dimension(), 2, net_)),
                  indices);
        collector.add(net_, slots, false, nodes_[0]);
      }
    }
    check.finish();
    return collector.finish(n_points());
  }

private:
  std::size_t n_points() const { return points_.size() / n_columns_; }

  bool is_plane() const {
    for (std::size_t i = 2; i < points_.size() && n_columns_ == 3; i += 3)
      if (points_[i] != points_[2]) return false;
    return true;
  }

  void tabulate_shapes() {
    const std::vector<double>& nodes = kind_.nodes;
    const std::size_t m = nodes.size();
    const std::size_t n_products =
        m * (type_.dimension() > 1 ? m : 1) * (type_.dimension() > 2 ? m : 1);
    const bool are_products = n_products == type_.n_nodes();
    node_of_test_.resize(type_.n_nodes());
    for (std::size_t node = 0; node < type_.n_nodes(); ++node) {
      for (std::size_t t = 0; t < n_products; ++t) {
        shapes_.push_back(type_.shape(node, {nodes[t % m], nodes[t / m % m], nodes[t / (m * m)]}));
        if (are_products && shapes_.back() == 1) node_of_test_[t] = node;
      }
      if (!are_products) node_of_test_[node] = node;
    }
    if (!are_products) kind_.combination = shapes_;
  }

  void read_nodes(std::size_t cell, std::span<const std::int64_t> indices) {
    nodes_.assign(indices.size(), {});
    for (std::size_t i = 0; i < indices.size(); ++i) {
      const auto index = static_cast<std::size_t>(indices[i]);
      if (index >= n_points())
        throw Error(
            fmt::format("cell {} has the index {}, but the mesh has {} points, counted from 0",
                        cell, indices[i], n_points()));
      std::copy_n(&points_[index * n_columns_], kind_.space_dimension, nodes_[i].begin());
      if (!is_finite(nodes_[i]))
        throw Error(fmt::format("cell {} has point {}, which is not finite", cell, index));
    }
  }

  bool is_straight() const {
    for (std::size_t node = type_.n_vertices(); node < nodes_.size(); ++node)
      for (unsigned axis = 0; axis < 3; ++axis) {
        double sum = 0;
        double size = 0;
        for (const unsigned vertex : type_.parents_of(node)) {
          sum += nodes_[vertex][axis] - nodes_[node][axis];
          size += std::abs(nodes_[vertex][axis]);
        }
        if (std::abs(sum) > straight_roundings * epsilon * size) return false;
      }
    return true;
  }

  std::span<const double> points_;
  unsigned n_columns_;
  CellType type_;
  CellKind kind_;
  std::vector<double> shapes_;  ///< Of each node, at each product of the kind's nodes.
  std::vector<std::size_t> node_of_test_;
  std::vector<Coordinates> nodes_;  ///< Of the current cell.
  std::vector<Coordinates> net_;
};

void check_length(std::span<const double> loads, std::size_t n_points) {
  if (loads.size() != n_points)
    throw Error(fmt::format("the array of loads has {} entries, but the mesh has {} points",
                            loads.size(), n_points));
}

}  // namespace
}  // namespace internal

Cells::Cells(std::span<const double> points, unsigned space_dimension,
             std::span<const std::int64_t> connectivity, std::string_view type, Geometry geometry)
    : n_points_(points.size() / std::max(space_dimension, 1U)),
      cells_(internal::ArrayReader(points, space_dimension, type, geometry).read(connectivity)) {}

std::size_t Cells::points_per_cell(std::string_view type) {
  return internal::CellType(type).n_nodes();
}

LoadReport Cells::add_loads(const BoxIntegrator& source, const Placement& placement,
                            std::span<double> loads) const {
  internal::check_length(loads, n_points_);
  return internal::add_loads(source, cells_, placement, loads);
}

LoadReport Cells::add_loads(const LoadIntegrator& source, const Placement& placement,
                            std::span<double> loads) const {
  internal::check_length(loads, n_points_);
  return internal::add_line_loads(source, cells_, placement, loads);
}

}  // namespace primitiva
