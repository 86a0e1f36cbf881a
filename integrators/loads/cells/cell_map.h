#pragma once

#include "core/bernstein.h"
#include "integrators/loads/cells/vectors.h"

namespace primitiva::internal {

inline constexpr unsigned max_map_degree = 12;

/// The polynomial map from the unit interval, square or cube to a cell of a mesh.
class CellMap {
public:
  struct Frame {
    Coordinates point{};
    std::array<Coordinates, 3> tangents{};  ///< The derivative along each direction.
  };

  /// Of degree 1, from the vertices of a cube or of a simplex.
  CellMap(unsigned dimension, std::span<const Coordinates> vertices);
  /// From Bernstein coefficients, which are relative to `origin` and must outlive it.
  CellMap(unsigned dimension, unsigned degree, const Coordinates& origin,
          std::span<const Coordinates> offsets)
      : dimension_(dimension), degree_(degree), origin_(origin), offsets_(offsets) {}

  unsigned dimension() const { return dimension_; }
  unsigned degree() const { return degree_; }
  /// The control points are this plus each of `points`.
  const Coordinates& origin() const { return origin_; }
  std::span<const Coordinates> points() const {
    return offsets_.empty() ? std::span(corners_).first(1U << dimension_) : offsets_;
  }
  Bernstein::Shape shape() const {
    return {degree_ + 1, dimension_ > 1 ? degree_ + 1 : 1, dimension_ > 2 ? degree_ + 1 : 1, 1};
  }

  Frame frame_at(const Coordinates& unit) const;
  Ranges bounds() const;
  /// The coordinate along one axis.
  Bernstein coordinate(unsigned axis) const;
  /// det J, of a cell that has as many dimensions as its space.
  Bernstein jacobian(bool is_simplex) const;
  /// The cross product of the two tangents of a surface.
  std::array<Bernstein, 3> normal() const;
  std::array<Bernstein, 3> tangent(unsigned direction) const;

private:
  unsigned dimension_;
  unsigned degree_ = 1;
  Coordinates origin_{};
  std::span<const Coordinates> offsets_;
  std::array<Coordinates, 8> corners_;
};

Bernstein component_along(const std::array<Bernstein, 3>& vector, const Coordinates& direction);

/// det J of the map from the unit square or cube onto the unit simplex.
Bernstein collapse_factor(unsigned dimension);
/// A polynomial that has that factor, divided by it.
Bernstein uncollapsed(Bernstein polynomial, unsigned dimension);
/// The point of the unit square or cube for one of the unit simplex, and the reverse.
Coordinates to_unit_cube(unsigned dimension, Coordinates point);
Coordinates to_unit_simplex(unsigned dimension, Coordinates unit);

/// A *net* holds a map's values at the products of the `lobatto_nodes` of its degree.
unsigned degree_of_net(unsigned dimension, std::size_t size);
/// Its Bernstein coefficients, less its first point.
std::vector<Coordinates> control_offsets(unsigned dimension, unsigned degree,
                                         std::span<const Coordinates> net);

}  // namespace primitiva::internal
