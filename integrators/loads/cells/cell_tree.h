#pragma once

#include "integrators/loads/cells/vectors.h"
#include "integrators/simd/cell_rules.h"

namespace primitiva::internal {

struct CellData;

/// Boxes around ever smaller groups of neighbouring cells, down to packs of them.
class CellTree {
public:
  struct Node {
    Ranges bounds = empty_box;
    std::uint32_t first_pack = 0;
    std::uint32_t n_packs = 0;
    std::uint32_t second_child = 0;  ///< The first one is the next node.
    /// Whether its cells are multilinear, fill their space and are not tangled. The members below
    /// hold only then, and so do the `vertices` of its packs.
    bool is_plain = true;
    double measure = 0;
    /// For each direction of the unit cell: the longest edge, the longest extent of one along each
    /// axis, and the `TaylorBounds` of the weight as shares of its largest value.
    Coordinates squared_lengths{};
    std::array<Coordinates, 3> edges{};
    std::array<std::array<double, 2>, 3> weight_bounds{};

    void add_edge(unsigned direction, const Coordinates& edge);
    /// One that has no weight.
    void add_simplex(std::span<const Coordinates> vertices);
  };

  /// Of the cells from `first` to `end`.
  CellTree(const CellData& cells, std::size_t first, std::size_t end);

  /// The root comes first, unless there are no cells.
  const std::vector<Node>& nodes() const { return nodes_; }
  /// Only the last pack may have fewer than `simd::pack`.
  std::span<const std::uint32_t> cells_of(std::size_t pack) const {
    const std::span rest = std::span(order_).subspan(pack * simd::pack);
    return rest.first(std::min(rest.size(), simd::pack));
  }
  /// As `simd::CellPack` takes them.
  const double* vertices(std::size_t pack) const { return &vertices_[pack * pack_size_]; }
  /// A pack for each test function.
  const std::uint32_t* slots(std::size_t pack) const { return &slots_[pack * slots_size_]; }

  /// Calls `action` with each cell of a pack whose bounds, and those above it, pass the test.
  template <class Test, class Action>
  void visit(const Test& passes, const Action& action) const {
    for (std::size_t index = 0; index < nodes_.size();) {
      const Node& node = nodes_[index];
      const bool is_entered = passes(node.bounds);
      index += is_entered ? 1 : 2 * node.n_packs - 1;
      if (is_entered && node.n_packs == 1) std::ranges::for_each(cells_of(node.first_pack), action);
    }
  }

private:
  struct Entry {
    Coordinates centre;
    std::uint32_t cell;
  };

  void add_node(const CellData& cells, std::span<Entry> entries);
  Node add_pack(const CellData& cells, std::span<const Entry> entries);

  std::vector<Node> nodes_;
  std::vector<std::uint32_t> order_;
  std::size_t pack_size_ = 0;
  std::size_t slots_size_ = 0;
  std::vector<double> vertices_;
  std::vector<std::uint32_t> slots_;
};

}  // namespace primitiva::internal
