#include "integrators/loads/arrays/cell_type.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>

#include "core/text.h"
#include "integrators/loads/cells/cell_map.h"

namespace primitiva::internal {
namespace {

struct NamedType {
  std::string_view name;
  unsigned dimension;
  bool is_simplex;
  std::size_t n_nodes;
};

constexpr std::array<NamedType, 12> named_types{{{"line", 1, false, 2},
                                                 {"line3", 1, false, 3},
                                                 {"triangle", 2, true, 3},
                                                 {"triangle6", 2, true, 6},
                                                 {"quad", 2, false, 4},
                                                 {"quad8", 2, false, 8},
                                                 {"quad9", 2, false, 9},
                                                 {"tetra", 3, true, 4},
                                                 {"tetra10", 3, true, 10},
                                                 {"hexahedron", 3, false, 8},
                                                 {"hexahedron20", 3, false, 20},
                                                 {"hexahedron27", 3, false, 27}}};

using VertexLists = std::vector<std::vector<unsigned>>;

/// Of the nodes beyond the vertices. A type with fewer has the first of them.
VertexLists all_parents(unsigned dimension, bool is_simplex) {
  if (dimension == 1) return {{0, 1}};
  if (is_simplex) return {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}};
  if (dimension == 2) return {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 1, 2, 3}};
  return {{0, 1},
          {1, 2},
          {2, 3},
          {3, 0},
          {4, 5},
          {5, 6},
          {6, 7},
          {7, 4},
          {0, 4},
          {1, 5},
          {2, 6},
          {3, 7},
          {0, 3, 4, 7},
          {1, 2, 5, 6},
          {0, 1, 4, 5},
          {2, 3, 6, 7},
          {0, 1, 2, 3},
          {4, 5, 6, 7},
          {0, 1, 2, 3, 4, 5, 6, 7}};
}

}  // namespace

CellType::CellType(std::string_view name) {
  const auto* found = std::ranges::find(named_types, name, &NamedType::name);
  if (found == named_types.end()) {
    std::array<std::string_view, named_types.size()> names;
    std::ranges::transform(named_types, names.begin(), &NamedType::name);
    throw Error(fmt::format("the cell type {} is none of {}", quote(name), fmt::join(names, ", ")));
  }
  dimension_ = found->dimension;
  is_simplex_ = found->is_simplex;
  nodes_.resize(n_vertices());
  for (unsigned corner = 0; corner < 1U << dimension_; ++corner)
    for (unsigned k = 0; k < dimension_ && (!is_simplex_ || std::has_single_bit(corner)); ++k)
      nodes_[vertex_at(corner)][k] = corner >> k & 1U;
  parents_ = all_parents(dimension_, is_simplex_);
  parents_.resize(found->n_nodes - n_vertices());
  for (const std::vector<unsigned>& parents : parents_) {
    Coordinates sum{};
    for (const unsigned vertex : parents) sum = sum + nodes_[vertex];
    nodes_.push_back(1 / static_cast<double>(parents.size()) * sum);
  }
}

unsigned CellType::vertex_at(unsigned corner) const {
  // VTK goes round a square.
  return is_simplex_ ? static_cast<unsigned>(std::bit_width(corner)) : corner ^ (corner >> 1U & 1U);
}

const VertexLists& CellType::facets() const {
  static const VertexLists line{{0}, {1}};
  static const VertexLists triangle{{0, 1}, {1, 2}, {2, 0}};
  static const VertexLists quad{{0, 1}, {1, 2}, {2, 3}, {3, 0}};
  static const VertexLists tetra{{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {0, 3, 2}};
  static const VertexLists hexahedron{{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                      {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};
  if (dimension_ == 1) return line;
  if (dimension_ == 2) return is_simplex_ ? triangle : quad;
  return is_simplex_ ? tetra : hexahedron;
}

double CellType::shape(std::size_t node, const Coordinates& unit) const {
  const Coordinates& own = nodes_[node];
  double product = 1;
  if (is_simplex_) {
    const auto barycentric = [](const Coordinates& x) {
      return std::array{1 - x[0] - x[1] - x[2], x[0], x[1], x[2]};
    };
    const std::array at = barycentric(to_unit_simplex(dimension_, unit));
    for (std::size_t i = 0; const double share : barycentric(own)) {
      for (unsigned step = 0; step < share * degree(); ++step)
        product *= (degree() * at[i] - step) / (step + 1);
      ++i;
    }
    return product;
  }
  const bool is_serendipity = n_nodes() == (dimension_ == 2 ? 8 : 20);
  double sum = 0;
  for (unsigned k = 0; k < dimension_; ++k) {
    const double near = own[k] == 0 ? 1 - unit[k] : unit[k];
    product *= own[k] == 0.5                     ? 4 * near * (1 - near)
               : degree() == 1 || is_serendipity ? near
                                                 : near * (2 * near - 1);
    sum += 2 * near - 2;
  }
  return is_serendipity && node < n_vertices() ? product * (sum + 1) : product;
}

}  // namespace primitiva::internal
