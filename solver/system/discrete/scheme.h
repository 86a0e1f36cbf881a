#pragma once

#include "core/legendre.h"
#include "solver/system/space/profile.h"
#include "solver/system/space/stencil.h"

namespace primitiva::internal::typed {

/// What the discrete equations of one degree need, whatever the mesh. They are numbered as the
/// conditions on the left; for each cell its rows at their Gauss points, and the continuity of each
/// state; and the conditions on the right. The system must outlive it.
struct CollocationScheme {
  struct RowPlan {
    const GaussRule* rule;
    std::size_t first;              ///< Among the equations of a cell.
    std::vector<Stencil> stencils;  ///< For each jet.
  };

  CollocationScheme(const System& own_system, unsigned degree);

  /// The number of a row's first equation in a cell.
  std::size_t entry(std::size_t cell, std::size_t row) const {
    return system.left.size() + cell * layout.stride + rows[row].first;
  }
  /// Where a row holds, cell by cell.
  std::vector<double> points(std::size_t row, std::span<const double> nodes) const;

  const System& system;
  CellLayout layout;
  std::vector<RowPlan> rows;
  std::vector<Stencil> arrivals;  ///< For each state, what it has come to at the cell's right end.
  /// For each unknown, its value at the few places at which its size is taken.
  std::vector<Stencil> probes;
};

/// For each discrete equation, the round-off inside its formula. Where terms cancel, as in
/// exp(u) − 1, that is far more than the Jacobian shows.
std::vector<double> rounding_of(const CollocationScheme& scheme, const Profile& profile);

/// How large each of a cell's numbers may be, from its `values` and from each unknown's size, which
/// may change over the distance `reach`.
void size_columns(const CellLayout& layout, const double* values, std::span<const double> sizes,
                  double reach, std::span<double> columns);

/// A formula in x at many points; in quadruple precision where doubles fail.
void sample(const Tape& formula, std::span<const double> x, std::span<double> values);

/// The steps of a relation at some places of a cell. Its rates count as 0. The result
/// stays valid until this thread next evaluates a relation.
std::span<const simd::Operand> steps_of(const Relation& relation, const Profile& profile, double t,
                                        std::size_t cell, std::span<const double> places);

}  // namespace primitiva::internal::typed
