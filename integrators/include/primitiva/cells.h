#pragma once

#include <primitiva/box_integrator.h>
#include <primitiva/load_integrator.h>

#include <concepts>
#include <ranges>
#include <string_view>

namespace primitiva {

/// One load for each point of a mesh.
struct NodalLoads {
  std::vector<double> values;
  LoadReport report;
};

/// A mesh from plain arrays, whose test functions are the shape functions of its points. Immutable,
/// cheap to copy and safe to share between threads.
class Cells {
public:
  /// `points` has `space_dimension` coordinates for each point, and `connectivity` the indices of
  /// each cell's points, from 0. The types and their orders of points are VTK's, as meshio names
  /// them: line, line3, triangle, triangle6, quad, quad8, quad9, tetra, tetra10, hexahedron,
  /// hexahedron20 and hexahedron27. Throws if a cell has an index out of range or a point that is
  /// not finite, or is tangled.
  Cells(std::span<const double> points, unsigned space_dimension,
        std::span<const std::int64_t> connectivity, std::string_view type,
        Geometry geometry = Geometry::cartesian);
  template <std::ranges::range Indices>
  requires(std::integral<std::ranges::range_value_t<Indices>> &&
           !std::convertible_to<const Indices&, std::span<const std::int64_t>>)
      Cells(std::span<const double> points, unsigned space_dimension, const Indices& connectivity,
            std::string_view type, Geometry geometry = Geometry::cartesian)
      : Cells(points, space_dimension,
              std::vector<std::int64_t>(std::begin(connectivity), std::end(connectivity)), type,
              geometry) {}

  /// Throws if there is no such type.
  static std::size_t points_per_cell(std::string_view type);
  std::size_t n_points() const { return n_points_; }

  /// Adds ∫ f φ_i dx to entry i of `loads`, which has one for each point.
  LoadReport add_loads(const BoxIntegrator& source, const Placement& placement,
                       std::span<double> loads) const;
  /// The same for lines along x. The placement can shift, stretch and scale the source.
  LoadReport add_loads(const LoadIntegrator& source, const Placement& placement,
                       std::span<double> loads) const;

  /// The same in a new array.
  template <class Source>
  NodalLoads loads(const Source& source, const Placement& placement = {}) const {
    NodalLoads result{std::vector<double>(n_points_), {}};
    result.report = add_loads(source, placement, result.values);
    return result;
  }

private:
  std::size_t n_points_;
  CellSet cells_;
};

}  // namespace primitiva
