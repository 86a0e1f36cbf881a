#pragma once

#include "integrators/loads/rules/cell_rule.h"
#include "integrators/loads/rules/pack_rule.h"
#include "integrators/loads/rules/simplex_cuts.h"

namespace primitiva::internal {

/// Cuts a pack of simplices where the source jumps, and makes packs of the parts on each side.
class CutPackRule {
public:
  /// The arguments must outlive it.
  CutPackRule(const CellData& cells, const CellTree& tree, const SourceFrame& frame,
              LocalModel& model, PackRule& packs)
      : cells_(cells), tree_(tree), frame_(frame), model_(model), packs_(packs) {}

  /// For a leaf of the tree, which lies in `box` of the source's coordinates. False, with nothing
  /// added, unless the source is smooth on each part.
  bool add(const CellTree::Node& node, const Ranges& box, std::span<double> loads,
           Deposit& deposit);

private:
  /// Those on these sides of the planes, as cells in the source's own coordinates.
  bool add_parts(unsigned sides, Deposit& own);

  const CellData& cells_;
  const CellTree& tree_;
  const SourceFrame& frame_;
  LocalModel& model_;
  PackRule& packs_;
  // Of the pack that is being cut.
  std::vector<SubSimplex> parts_;
  std::vector<std::size_t> owners_;  ///< The lane of each part's cell.
  std::vector<double> vertices_;
  std::vector<double> moments_;
};

}  // namespace primitiva::internal
