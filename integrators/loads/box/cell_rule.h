#pragma once

#include "integrators/loads/box/cells.h"
#include "integrators/loads/box/crossings.h"

namespace primitiva::internal {

/// Gauss quadrature on parts of mapped cells.
class CellRule {
public:
  /// The arguments must outlive it. `source` takes its own coordinates, which the placement gives.
  CellRule(const Cells& cells, const Placement& placement, const BoxIntegrand::Batch& source)
      : cells_(cells), placement_(placement), source_(source) {}

  struct Sums {
    std::vector<double> moments;  ///< Of products of Legendre polynomials on the whole cell.
    double magnitude = 0;         ///< ∫|f|.
  };

  /// With `n` points along each direction, on each of its `smooth_ranges`. With planes, the two
  /// outer integrals can be swapped, so that a cut that one order misses shows against the other.
  Sums integrate(const CellMap& map, const Ranges& part, unsigned n,
                 std::span<const Plane> planes = {}, bool is_swapped = false);
  std::size_t n_points() const { return n_points_; }

private:
  void add_level(unsigned level, Coordinates s, double weight);
  void add_points();

  const Cells& cells_;
  const Placement& placement_;
  const BoxIntegrand::Batch& source_;
  std::size_t n_points_ = 0;

  // Of the call that is under way. Level 0 is the innermost integral.
  const CellMap* map_ = nullptr;
  Ranges part_{};
  unsigned n_ = 0;
  std::span<const Plane> planes_;
  std::array<unsigned, 3> directions_{};
  Sums* sums_ = nullptr;
  struct Line {
    Coordinates s;
    std::size_t end;  ///< Of its points.
  };
  std::vector<Line> lines_;
  std::array<std::vector<double>, 3> points_;
  std::vector<double> along_;
  std::vector<double> weights_;
  std::vector<double> values_;
};

}  // namespace primitiva::internal
