#pragma once

#include "integrators/loads/rules/cell_rule.h"

namespace primitiva::internal {

/// Adds the loads of a tree's cells. It passes by the nodes that the source does not reach, gives
/// one rule to all cells of a node on which the source is smooth, and leaves the other cells to
/// `CellRule`. The tolerance is a share of `mass`.
void add_tree_loads(const CellData& cells, const CellTree& tree, TabledSource& source,
                    const SourceFrame& frame, double mass, std::span<double> loads,
                    Deposit& deposit);

}  // namespace primitiva::internal
