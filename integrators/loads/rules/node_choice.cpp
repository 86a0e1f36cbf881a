#include "integrators/loads/rules/node_choice.h"

namespace primitiva::internal {
namespace {

/// The error of a rule on a triangle and on a tetrahedron, along each direction, as a share of that
/// on a square or a cube with the same edges: most of their lines are shorter, and the rules with a
/// weight have smaller constants. These hold from three points on.
constexpr std::array<Coordinates, 2> simplex_shares{{{0.25, 0.6}, {0.085, 0.2, 0.3}}};

Growth growth_along(const CellData& cells, const CellTree::Node& node, const Rotation& matrix,
                    unsigned n_axes, unsigned k) {
  Growth growth{.weight = excursion(node.weight_bounds[k]), .test_degree = cells.degree};
  growth.weight_degree = node.weight_bounds[k][1] > 0 ? 2 : node.weight_bounds[k][0] > 0 ? 1 : 0;
  const double share = cells.is_simplex ? simplex_shares[cells.dimension - 2][k] : 1;
  for (double& factor : growth.weight) factor = share * (1 + factor);
  const double longest = std::sqrt(node.squared_lengths[k]);
  for (unsigned axis = 0; axis < n_axes; ++axis) {
    const Coordinates& row = matrix[axis];
    double extent = 0;
    for (unsigned j = 0; j < 3; ++j) extent += std::abs(row[j]) * node.edges[k][j];
    const double most = length(row) * longest;
    growth.excursions[axis] = excursion(std::array{0.5 * std::min(extent, most)});
    growth.cosines[axis] = extent < most ? extent / most : 1;
  }
  return growth;
}

}  // namespace

std::optional<RuleChoice> choose_for_node(const CellData& cells, const CellTree::Node& node,
                                          const Rotation& matrix, unsigned n_axes,
                                          LocalModel& model) {
  const auto along = [&](unsigned k) { return growth_along(cells, node, matrix, n_axes, k); };
  const std::array directions{along(0), along(1), along(2)};
  return model.choose(std::span(directions).first(cells.dimension),
                      max_pack_points + cells.degree / 2);
}

}  // namespace primitiva::internal
