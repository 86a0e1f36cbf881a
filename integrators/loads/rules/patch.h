#pragma once

#include "core/common_roots.h"
#include "integrators/loads/cells/frame.h"
#include "integrators/loads/rules/local_model.h"

namespace primitiva::internal {

/// The variable of a patch that is the share of a source's travel.
inline constexpr unsigned time_variable = 3;

/// A box in a cell's unit cube, with all that an integral over it needs, as polynomials on that
/// box. The integrand is the source at `position`, times |weight| · √squared_stretch.
struct Patch {
  unsigned dimension = 0;
  unsigned n_axes = 0;
  std::array<Bernstein, 3> position;  ///< In the source's own coordinates.
  Bernstein weight;                   ///< The mesh's measure for each unit of the cell's.
  Bernstein squared_stretch{1};       ///< It is not 1 only on a curved surface or line.
  bool is_one_sided = false;          ///< A negative weight counts as 0.
  UnitBox part = whole_unit_box;

  Ranges box() const;
  /// Of the mesh, roughly.
  double measure() const;
  /// Whether the weight may change its sign, as it does where a surface turns away from a beam.
  bool folds() const;

  void restrict(unsigned variable, Interval range);
  /// Shrinks it around what lies in `target`, and leaves `margin` of its new size on each side.
  /// False if there is nothing.
  bool shrink_to(const Ranges& target, double margin = 0);
  Patch at(unsigned variable, double value) const;
  Patch permuted(const std::array<unsigned, 3>& order) const;

  Growth growth(unsigned variable, unsigned test_degree) const;
  /// For a rule on this share of the variable's range.
  PerEllipse weight_growth(unsigned variable, double share) const;
  /// x² + y² − ρ U(z), which is 0 where a radial source's variable is ρ.
  Bernstein radial_level(const Outline& outline, double rho) const;
};

/// A whole cell, for a source at rest.
Patch patch_of(const CellData& cells, std::size_t cell, const SourceFrame& frame);

/// The box around the points of the support at which a radial source's variable is at most ρ.
Ranges box_within(const TabledSource& source, const Ranges& box, double rho);

/// Appends the points of a line at which a radial source has a knot.
void find_circle_crossings(const TabledSource& source, Patch line, std::vector<double>& roots);

}  // namespace primitiva::internal
