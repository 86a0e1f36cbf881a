#pragma once

#include "integrators/loads/cells/frame.h"
#include "integrators/loads/rules/local_model.h"

namespace primitiva::internal {

/// With more points along a direction, for linear elements, each cell is better off alone.
inline constexpr unsigned max_pack_points = 24;

/// One rule for all the cells of a plain node, on whose box `model` was last fitted. `matrix` takes
/// their edges to the source's `n_axes` coordinates.
std::optional<RuleChoice> choose_for_node(const CellData& cells, const CellTree::Node& node,
                                          const Rotation& matrix, unsigned n_axes,
                                          LocalModel& model);

}  // namespace primitiva::internal
