#pragma once

#include <primitiva/fit.h>

#include "solver/system/transient/stage_equations.h"
#include "solver/system/transient/stop_search.h"

namespace primitiva::internal::typed {

/// How one pass through time is made.
struct Plan {
  double tolerance = 0;  ///< Of each cell and step, as a share of the unknown's size.
  unsigned degree = 0;
  unsigned n_stages = 0;
  Interval range;              ///< The domain, with any infinite end cut.
  std::vector<double> breaks;  ///< Nodes that stay.
  bool is_mesh_given = false;  ///< Those are all nodes.
  /// The largest size of each unknown in an earlier run; empty in the first.
  std::vector<double> sizes;
  double folds = 0;  ///< By how many e-folds a disturbance may have grown in that.
  /// Errors that diffusion will have damped by the next of the times count for less.
  bool trusts_damping = true;
  /// Where nothing damps them, cells stay wider than this.
  double least_width = 0;
  bool may_widen = true;          ///< The run ends once the solution nears a cut.
  std::span<const double> times;  ///< Ascending; the last ends the run.
  std::vector<double> frames;     ///< Further times, at which no accuracy is asked for.
  /// When an earlier run stopped or nearly did. Errors must have faded by then.
  std::vector<double> watched;
  double max_operations = 0;
  std::string task;  ///< For the progress bar.
};

struct Run {
  enum class Ending { done, nears_cut, stuck, blown_up, out_of_work };

  Ending ending = Ending::done;
  double reached = 0;
  unsigned n_steps = 0;
  bool has_stopped = false;  ///< Its last time and frame are then for `reached`.
  Approach nearest;
  std::vector<Profile> at_times;
  std::vector<Profile> at_frames;
  std::vector<double> frame_times;
  std::vector<double> sizes;  ///< The largest of each unknown.
  double folds = 0;
  double speed = 0;  ///< The fastest at which short waves travelled while resolved.
  /// For each function: the errors that no cell or step was narrow enough to remove, and which
  /// another run may share; those of the loads; and round-off.
  std::vector<double> unresolved;
  std::vector<double> load_errors;
  std::vector<double> noise;
};

/// What all runs of one solve share.
struct TimeContext {
  const System& system;
  const Sources& sources;
  Forcing forcing;
  Effort effort;
  Progress progress;
};

/// Its memory does not grow with the number of steps. Throws if the problem turns out ill-posed.
Run run_through_time(TimeContext& context, const Plan& plan);

}  // namespace primitiva::internal::typed
