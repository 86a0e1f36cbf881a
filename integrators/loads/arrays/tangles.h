#pragma once

#include "integrators/loads/arrays/cell_type.h"
#include "integrators/loads/cells/cell_map.h"

namespace primitiva::internal {

/// Finds the cells of a mesh that fold over themselves or over a neighbour. A cell may be numbered
/// either way round, and one that has no volume is harmless.
class TangleCheck {
public:
  /// The type must outlive it.
  TangleCheck(const CellType& type, unsigned space_dimension)
      : type_(type), space_dimension_(space_dimension) {}

  /// Throws if the cell folds over itself.
  void add(std::size_t cell, const CellMap& map, std::span<const std::int64_t> nodes);
  /// Throws if two cells lie on the same side of a facet that they share.
  void finish();

private:
  struct Facet {
    std::array<std::uint32_t, 4> key;  ///< Its three lowest vertices, and the side of its cell.
    std::uint32_t cell;
  };

  const CellType& type_;
  unsigned space_dimension_;
  std::vector<Facet> facets_;
};

}  // namespace primitiva::internal
