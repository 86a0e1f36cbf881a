#pragma once

#include <string_view>

#include "integrators/loads/cells/vectors.h"

namespace primitiva::internal {

/// A Lagrange or serendipity element, with its nodes in VTK's order.
class CellType {
public:
  /// Throws if there is none of that name.
  explicit CellType(std::string_view name);

  unsigned dimension() const { return dimension_; }
  bool is_simplex() const { return is_simplex_; }
  unsigned degree() const { return nodes_.size() > n_vertices() ? 2 : 1; }
  std::size_t n_nodes() const { return nodes_.size(); }
  std::size_t n_vertices() const { return is_simplex_ ? dimension_ + 1 : 1U << dimension_; }
  /// The vertices whose mean is a further node on a cell with straight edges.
  const std::vector<unsigned>& parents_of(std::size_t node) const {
    return parents_[node - n_vertices()];
  }
  /// The vertex at a corner of the unit cube, whose bits are its coordinates.
  unsigned vertex_at(unsigned corner) const;
  /// The vertices of each facet, in an order that makes its normal point outward.
  const std::vector<std::vector<unsigned>>& facets() const;

  /// A node's shape function, at a point of the unit cube.
  double shape(std::size_t node, const Coordinates& unit) const;

private:
  unsigned dimension_ = 0;
  bool is_simplex_ = false;
  std::vector<Coordinates> nodes_;  ///< On the unit cube or simplex.
  std::vector<std::vector<unsigned>> parents_;
};

}  // namespace primitiva::internal
