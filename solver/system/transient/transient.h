#pragma once

#include <primitiva/fit.h>

#include "solver/system/discrete/sources.h"
#include "solver/system/system_solution.h"

namespace primitiva::internal::typed {

inline constexpr double default_time_tolerance = 1e-6;
inline constexpr std::size_t max_times = 10'000;

/// Throws unless they ascend from 0 or later, to a finite time after 0.
void check_times(const std::vector<double>& times);

struct TransientOptions {
  std::vector<double> times;  ///< The last ends the run.
  /// Bounds each unknown's error at those times, as a share of its largest size in the whole run.
  double tolerance = default_time_tolerance;
  std::vector<double> breaks;
  std::vector<double> points;  ///< Where the answers will be looked at.
  std::size_t n_frames = 0;
  Progress progress;
  std::optional<Mesh> mesh;  ///< In place of a tolerance.
  unsigned mesh_degree = 1;
  MakeIntegrator make_integrator;  ///< For the sources of a problem that is posed anew.
};

struct History {
  /// One for each time, or for each before the stop and then for that. All have the same status,
  /// that of the worst.
  std::vector<SystemSolution> answers;
  /// At even times from 0 on, for pictures. Their errors are not measured.
  std::vector<SystemSolution> frames;
  std::optional<std::array<double, 2>> stop;  ///< If there was one, its time and the error of that.
};

/// The status is `ok` only if two runs, of which one has finer cells and shorter steps, agree
/// to the tolerance. Throws, with the time reached, if the solution blows up or the problem
/// is ill-posed.
History solve_transient(const std::shared_ptr<const System>& system, const Sources& sources,
                        const TransientOptions& options);

}  // namespace primitiva::internal::typed
