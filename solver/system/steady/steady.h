#pragma once

#include <primitiva/fit.h>

#include "solver/system/system_solution.h"

namespace primitiva::internal::typed {

struct SteadyOptions {
  double tolerance = 1e-8;
  /// If it is given, the answer is on this mesh and of this degree, and the solution to the
  /// tolerance is only what it is measured against.
  std::optional<Mesh> mesh;
  unsigned mesh_degree = 1;
  std::vector<double> breaks;
  std::vector<double> points;            ///< Where the answer will be looked at.
  const SystemSolution* near = nullptr;  ///< Of a neighbouring problem, to start from.
  Progress progress;
  const Profile* mode =
      nullptr;  ///< If it is given, it is the only start, and its range is the first.
};

/// Throws if a solve on so many nodes would not fit into memory.
void check_mesh_size(const System& system, std::size_t n_nodes, unsigned mesh_degree);

/// The status is `ok` only if the solution persists, to the tolerance, on a finer mesh at a higher
/// degree, and as an infinite end is cut further out. Throws if none is found.
SystemSolution solve_steady(const std::shared_ptr<const System>& system, const Sources& sources,
                            const SteadyOptions& options);

}  // namespace primitiva::internal::typed
