#pragma once

#include <deal.II/grid/reference_cell.h>
#include <primitiva/box.h>

#include <bit>

namespace primitiva::internal {

/// Each product of the nodes, with x fastest.
inline std::vector<Coordinates> tensor_grid(const std::vector<double>& nodes, unsigned dimension) {
  const std::vector<double> unused{0};
  std::vector<Coordinates> grid;
  for (const double z : dimension > 2 ? nodes : unused)
    for (const double y : dimension > 1 ? nodes : unused)
      for (const double x : nodes) grid.push_back({x, y, z});
  return grid;
}

/// A reference cell or one of its faces, as the image of the unit interval, square or cube. A
/// simplex is a cube whose far sides have shrunk to nothing.
template <int Dim>
class Reference {
public:
  /// deal.II's `ReferenceCell`, which is a template from 9.8 on.
  using Shape = std::remove_cvref_t<decltype(dealii::ReferenceCells::get_hypercube<Dim>())>;

  Reference(const Shape& cell, std::optional<unsigned> face)
      : cell_(cell), face_(face), is_simplex_(!cell.is_hyper_cube()) {
    if (is_simplex_ && !cell.is_simplex()) throw Error("the adapter takes no wedges or pyramids");
    for (unsigned corner = 0; corner < 1U << dimension(); ++corner) {
      unsigned vertex = is_simplex_ ? static_cast<unsigned>(std::bit_width(corner)) : corner;
      if (face && is_simplex_) {
        vertex = cell.face_to_cell_vertices(*face, vertex, 1);
      } else if (face) {
        // The face's own bit goes between those of the corner.
        const unsigned bit = 1U << *face / 2;
        vertex = corner % bit + *face % 2 * bit + corner / bit * 2 * bit;
      }
      vertices_[corner] = vertex;
    }
  }

  const Shape& cell() const { return cell_; }
  std::optional<unsigned> face() const { return face_; }
  unsigned dimension() const { return face_ ? Dim - 1 : Dim; }
  bool is_simplex() const { return is_simplex_ && dimension() > 1; }
  /// The cell's vertex at a corner of the unit cube, whose bits are its coordinates.
  unsigned vertex_at(unsigned corner) const { return vertices_[corner]; }

  dealii::Point<Dim> operator()(const Coordinates& unit) const {
    // Corner by corner along each direction in turn, which keeps a constant coordinate exact.
    std::array<dealii::Point<Dim>, 8> points;
    for (unsigned corner = 0; corner < 1U << dimension(); ++corner)
      points[corner] = position_of(vertices_[corner]);
    for (unsigned k = dimension(); k-- > 0;)
      for (unsigned corner = 0; corner < 1U << k; ++corner)
        points[corner] += unit[k] * (points[corner + (1U << k)] - points[corner]);
    return points[0];
  }

  /// Whether the cross product of a face's two directions points into this cell.
  template <class Cell>
  bool is_flipped(const Cell& cell) const {
    if constexpr (Dim == 3) {
      if (!face_) return false;
      // A vertex next to the first one that the face does not have.
      const unsigned inner = is_simplex_ ? 6 - vertices_[0] - vertices_[1] - vertices_[2]
                                         : vertices_[0] ^ 1U << *face_ / 2;
      const auto edge = [&](unsigned to) { return cell->vertex(to) - cell->vertex(vertices_[0]); };
      return dealii::cross_product_3d(edge(vertices_[1]), edge(vertices_[2])) * edge(inner) > 0;
    }
    return false;
  }

private:
  dealii::Point<Dim> position_of(unsigned vertex) const {
    dealii::Point<Dim> point;
    for (unsigned axis = 0; axis < Dim; ++axis)
      point[axis] = (is_simplex_ ? (1U << vertex) / 2 : vertex) >> axis & 1U;
    return point;
  }

  Shape cell_;
  std::optional<unsigned> face_;
  bool is_simplex_;
  std::array<unsigned, 8> vertices_{};
};

}  // namespace primitiva::internal
