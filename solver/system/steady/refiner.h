#pragma once

#include <primitiva/fit.h>

#include "solver/system/adaptivity/remesh.h"

namespace primitiva::internal::typed {

/// What all steps of one solve share. The system and the sources must outlive it.
struct SolveContext {
  /// The work of about 10 s.
  static constexpr double max_operations = 3e10;

  /// Makes `required_nodes` those of this range.
  void cover(Interval range);
  /// A mesh of the range that has the required nodes, and those of the points that crowd none of
  /// them.
  std::vector<double> mesh_with(const std::vector<double>& points) const;
  std::size_t max_cells() const;

  const System& system;
  const Sources& sources;
  CollocationScheme scheme;
  std::vector<double> breaks;  ///< Required nodes that the user gave.
  Progress progress;
  Interval core;  ///< The first range.
  std::vector<double> required_nodes;
  Effort effort;
};

struct RefinementGoal {
  double tolerance = 0;
  Easing easing;
  /// The most cells, while the solution is not even roughly resolved.
  std::size_t max_rough_cells = SIZE_MAX;
  bool may_coarsen = false;
};

struct Settled {
  explicit operator bool() const { return verdict == Verdict::converged; }

  Verdict verdict = Verdict::diverged;
  /// Whether the profile solves the discrete equations and is roughly resolved, whatever the
  /// verdict. Only then do the other members hold.
  bool is_roughly_right = false;
  ErrorScales error_scales;
  std::vector<CellError> cell_errors;
  double worst_place = 0;
};

/// Solves from `profile`, and refines its mesh, until each cell seems to hold to the tolerance.
Settled settle(SolveContext& context, Profile& profile, const RefinementGoal& aim);

}  // namespace primitiva::internal::typed
