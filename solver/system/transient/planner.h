#pragma once

#include "solver/system/transient/run.h"
#include "solver/system/transient/transient.h"

namespace primitiva::internal::typed {

/// Chooses the mesh and the tolerances of each run from what the runs before it have shown. The
/// context and the options must outlive it.
class Planner {
public:
  Planner(SolveContext& context, const TransientOptions& options);

  const Schedule& schedule() const { return schedule_; }
  std::size_t n_cells() const { return plan_.nodes.size() - 1; }
  /// What an unknown's errors are measured against, if this is its largest size.
  double scale_of(std::size_t unknown, double size) const {
    return is_faint_[unknown] ? plan_.scales[unknown] : size;
  }

  /// A pilot, with long steps, until the mesh is nearly right.
  const Plan& next_plan();
  /// After a run of that plan has reached its end. Returns whether it is worth a check.
  bool accepts(const Run& run, bool is_last_chance);
  /// After one that has not. Throws once it is clear that none will.
  void recover_from(const Run& run);

  /// Shorter steps, finer cells where the run was rough, and infinite ends further out.
  Plan checking_plan(const Run& run);
  /// After a check has found this many times the error allowed. Returns false if nothing is left.
  bool tighten(std::vector<CellError> cell_errors, double excess);

private:
  std::vector<double> first_mesh(Interval range);
  void allow_for_waves();
  Profile initial() const;
  bool sets_value_bounds();
  bool learns_of_growth(const Run& run);
  bool rescale(const Run& run);
  bool refine(const std::vector<CellError>& cell_errors, bool may_coarsen);
  std::vector<double> widen(const std::vector<double>& nodes);
  [[noreturn]] void fail(const Run& run) const;

  SolveContext& context_;
  const System& system_;
  const TransientOptions& options_;
  Schedule schedule_;
  Plan plan_;
  double step_tolerance_ = 0;
  double pilot_tolerance_;
  bool is_pilot_ = true;
  std::vector<bool> is_faint_;
  int n_runs_ = 0;
  int n_refinements_ = 0;
  int n_tightenings_ = 0;
  int n_widenings_ = 0;
  int n_failures_ = 0;
  double failed_at_ = 0;
};

}  // namespace primitiva::internal::typed
