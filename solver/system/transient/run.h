#pragma once

#include "solver/system/steady/refiner.h"
#include "solver/system/transient/schedule.h"
#include "solver/system/transient/value_bounds.h"

namespace primitiva::internal::typed {

/// One pass through time, on one mesh.
struct Plan {
  std::vector<double> nodes;
  double step_tolerance = 0;
  int max_order = 5;          ///< Of the steps.
  double mesh_tolerance = 0;  ///< What the cells' excess refers to.
  /// What each unknown's errors are measured against, until it grows beyond that.
  std::vector<double> scales;
  std::span<const double> times;   ///< Ascending; the last ends the run.
  std::span<const double> frames;  ///< Further times, at which no accuracy is asked for.
  /// An error counts less the longer before the next of the times it is made. With this, it is
  /// trusted to fade quickly, as it does where a rough start diffuses.
  bool trusts_fading = true;
  /// Disturbances grow. So steps follow them, and a small solution keeps its own digits.
  bool expects_growth = false;
  ValueBounds value_bounds;
  std::string task;  ///< For the progress bar.
};

struct Run {
  enum class Ending {
    done,
    out_of_bounds,  ///< The solution has passed a value bound.
    unresolved,     ///< Steps became very short on a mesh that was too coarse.
    stuck,
    blown_up,
    out_of_work,
  };

  Ending ending = Ending::done;
  double reached = 0;
  unsigned n_steps = 0;
  bool has_met_growth = false;
  bool nears_cut = false;  ///< Of an infinite end.
  std::vector<Profile> at_times;
  std::vector<Profile> at_frames;
  std::vector<double> sizes;  ///< The largest of each unknown, while it was roughly resolved.
  std::vector<double> last_sizes;
  ValueBounds value_bounds;  ///< Those that have held.
  std::vector<CellError>
      cell_errors;  ///< The worst of each cell, as far as it matters at the times.
  std::vector<CellError> wary_errors;  ///< The same, were errors to fade slowly.
  std::vector<double> load_errors;     ///< What the integrators' errors do to each unknown.
};

/// Its memory does not grow with the number of steps. Throws if the problem turns out ill-posed.
Run run_through_time(SolveContext& context, const CollocationScheme& scheme,
                     const Schedule& schedule, const Plan& plan);

/// The work of about half a minute.
inline constexpr double max_time_operations = 3 * SolveContext::max_operations;

}  // namespace primitiva::internal::typed
