#pragma once

#include "solver/mesh/refine.h"
#include "solver/system/adaptivity/error_scales.h"

namespace primitiva::internal::typed {

/// How well a cell holds the solution, judged by how its Legendre terms fall.
struct CellError {
  double excess = 0;  ///< Its error, as a multiple of what is allowed.
  /// The error that it passes on in its last states, as a share of those. Where the solution is not
  /// smooth, that can matter more than its own.
  double leak = 0;
  CellEnd lean = CellEnd::none;  ///< The end at which it is rough, if it is at one.
  bool is_rough = false;  ///< Its terms fall so slowly that a higher degree would gain little.
};

/// What the last four terms of an unknown's highest derivative say about the first that is missing.
struct Tail {
  double next = 0;
  double error = 0;  ///< Its part in the unknown itself.
  CellEnd lean = CellEnd::none;
  bool is_rough = false;
};
Tail tail_of(const CellLayout::Slot& slot, const double* numbers, double width);

/// Each unknown may be off by `tolerance` times its size.
std::vector<CellError> cell_errors_of(const System& system, const Profile& profile,
                                      const ErrorScales& error_scales, double tolerance);

/// The mesh with those cells cut whose excess is above `threshold`.
std::vector<double> refined(const Profile& profile, std::span<const CellError> cell_errors,
                            double threshold);
/// Takes out of `nodes` those of the profile whose two cells would do as one, except required
/// nodes.
void coarsen(const Profile& profile, std::span<const CellError> cell_errors,
             const std::vector<double>& required_nodes, std::vector<double>& nodes);
/// Each cell with at least this excess halved, and graded deeper towards a required node at which
/// it is rough.
std::vector<double> halved(const Profile& profile, std::span<const CellError> cell_errors,
                           const std::vector<double>& required_nodes, double least_excess = 0);
/// Adds nodes for a layer that could start at one end of the cell, if it is too thin for the cell.
void grade_into_layer(const System& system, const Profile& profile, std::size_t cell, bool is_right,
                      double stiffness, std::vector<double>& points);

}  // namespace primitiva::internal::typed
