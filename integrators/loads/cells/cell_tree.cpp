#include "integrators/loads/cells/cell_tree.h"

#include "core/intervals.h"
#include "core/memory.h"
#include "integrators/loads/cells/cell_data.h"
#include "integrators/loads/cells/growth.h"

namespace primitiva::internal {
namespace {

/// Adds what a rule needs to know of a multilinear cell.
void describe(const CellData& cells, const CellMap& map, CellTree::Node& node) {
  const std::span<const Coordinates> corners = map.points();
  if (cells.is_simplex && !cells.is_axisymmetric)
    return node.add_simplex(
        std::span<const Coordinates>(
            std::array{corners[0], corners[1], corners[2], corners[4 % corners.size()]})
            .first(cells.dimension + 1));
  Bernstein weight = map.jacobian(cells.is_simplex);
  const Interval signs = weight.range();
  node.is_plain &= signs.lo >= 0 || signs.hi <= 0;
  // A triangle's rule has the rest of det J as its weight.
  const double share = cells.is_simplex ? 0.5 : 1;
  if (cells.is_simplex) weight = Bernstein(weight.coefficients()[0]);
  if (cells.is_axisymmetric) (weight = weight * map.coordinate(0)) *= 2 * std::numbers::pi;
  const double largest = largest_abs(weight.range());
  node.measure += share * std::abs(weight.mean());
  for (unsigned k = 0; k < cells.dimension; ++k) {
    for (std::size_t j = 0; const double bound : taylor_bounds(weight, k)) {
      double& own = node.weight_bounds[k][j++];
      if (bound > own * largest) own = bound / largest;
    }
    for (unsigned m = 0; m < corners.size(); ++m)
      if ((m >> k & 1U) == 0) node.add_edge(k, corners[m | 1U << k] - corners[m]);
  }
}

CellTree::Node joined(CellTree::Node node, const CellTree::Node& other) {
  node.n_packs += other.n_packs;
  node.is_plain &= other.is_plain;
  node.measure += other.measure;
  for (unsigned k = 0; k < 3; ++k) {
    node.bounds[k] = hull(node.bounds[k], other.bounds[k]);
    node.squared_lengths[k] = std::max(node.squared_lengths[k], other.squared_lengths[k]);
    for (unsigned axis = 0; axis < 3; ++axis)
      node.edges[k][axis] = std::max(node.edges[k][axis], other.edges[k][axis]);
    for (unsigned j = 0; j < 2; ++j)
      node.weight_bounds[k][j] = std::max(node.weight_bounds[k][j], other.weight_bounds[k][j]);
  }
  return node;
}

}  // namespace

void CellTree::Node::add_edge(unsigned direction, const Coordinates& edge) {
  squared_lengths[direction] = std::max(squared_lengths[direction], inner(edge, edge));
  for (unsigned axis = 0; axis < 3; ++axis)
    edges[direction][axis] = std::max(edges[direction][axis], std::abs(edge[axis]));
}

void CellTree::Node::add_simplex(std::span<const Coordinates> vertices) {
  for (unsigned i = 0; i < vertices.size(); ++i) {
    widen(bounds, vertices[i]);
    for (unsigned j = 0; j < i; ++j) add_edge(i - 1, vertices[i] - vertices[j]);
  }
  const Coordinates normal = cross(vertices[1] - vertices[0], vertices[2] - vertices[0]);
  measure +=
      std::abs(vertices.size() > 3 ? inner(normal, vertices[3] - vertices[0]) / 6 : normal[2] / 2);
}

CellTree::CellTree(const CellData& cells, std::size_t first, std::size_t end) {
  if (first == end) return;
  std::vector<Entry> entries;
  entries.reserve(end - first);
  for (std::size_t cell = first; cell < end; ++cell) {
    const Ranges box = cells.map_of(cell).bounds();
    entries.push_back(
        {{centre(box[0]), centre(box[1]), centre(box[2])}, static_cast<std::uint32_t>(cell)});
  }
  const std::size_t n_packs = (entries.size() + simd::pack - 1) / simd::pack;
  if (cells.dimension == cells.space_dimension && cells.dimension > 1) {
    pack_size_ = simd::pack * cells.dimension *
                 (cells.is_simplex ? cells.dimension + 1 : 1U << cells.dimension);
    slots_size_ = simd::pack * cells.n_tests;
  }
  nodes_.reserve(2 * n_packs);
  order_.reserve(entries.size());
  reserve_large(vertices_, n_packs * pack_size_);
  reserve_large(slots_, n_packs * slots_size_);
  add_node(cells, entries);
}

void CellTree::add_node(const CellData& cells, std::span<Entry> entries) {
  if (entries.size() <= simd::pack) return nodes_.push_back(add_pack(cells, entries));
  Ranges box = empty_box;
  for (const Entry& entry : entries) widen(box, entry.centre);
  const auto axis =
      static_cast<std::size_t>(std::ranges::max_element(box, {}, &Interval::width) - box.begin());
  const std::size_t half = (entries.size() + simd::pack - 1) / simd::pack / 2 * simd::pack;
  std::ranges::nth_element(entries, entries.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [axis](const Entry& entry) { return entry.centre[axis]; });
  const std::size_t own = nodes_.size();
  nodes_.emplace_back();
  add_node(cells, entries.first(half));
  const std::size_t second = nodes_.size();
  add_node(cells, entries.subspan(half));
  nodes_[own] = joined(nodes_[own + 1], nodes_[second]);
  nodes_[own].second_child = static_cast<std::uint32_t>(second);
}

CellTree::Node CellTree::add_pack(const CellData& cells, std::span<const Entry> entries) {
  const std::size_t pack = order_.size() / simd::pack;
  Node node{
      .first_pack = static_cast<std::uint32_t>(pack), .n_packs = 1, .is_plain = pack_size_ > 0};
  vertices_.resize(vertices_.size() + pack_size_);
  slots_.resize(slots_.size() + slots_size_);
  for (std::size_t lane = 0; lane < simd::pack; ++lane) {
    // Spare lanes repeat the last cell.
    const std::uint32_t cell = entries[std::min(lane, entries.size() - 1)].cell;
    const CellMap map = cells.map_of(cell);
    if (lane < entries.size()) order_.push_back(cell);
    std::ranges::transform(node.bounds, map.bounds(), node.bounds.begin(), hull);
    node.is_plain &= map.degree() == 1;
    if (!node.is_plain) continue;
    if (lane < entries.size()) describe(cells, map, node);
    double* vertex = &vertices_[pack * pack_size_ + lane];
    for (std::size_t m = 0; m < map.points().size(); m += cells.is_simplex && m > 0 ? m : 1)
      for (unsigned axis = 0; axis < cells.dimension; ++axis, vertex += simd::pack)
        *vertex = map.points()[m][axis];
    for (std::size_t t = 0; t < cells.n_tests; ++t)
      slots_[pack * slots_size_ + t * simd::pack + lane] = cells.slots_of(cell)[t];
  }
  return node;
}

}  // namespace primitiva::internal
