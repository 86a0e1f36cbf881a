#pragma once

#include "solver/system/adaptivity/sharp_operations.h"
#include "solver/system/discrete/discretisation.h"

namespace primitiva::internal::typed {

/// Keeps a step in time from passing over a narrow feature of a function of the unknowns, such as a
/// latent heat, which the stepper would see at neither of its ends.
class StepGuard {
public:
  /// The discretisation must outlive it.
  explicit StepGuard(const Discretisation& discrete);

  /// Where the next step starts.
  void stand_at(double t, const double* values);
  /// Whether the step to there passes over one. `scales` has each unknown's.
  bool is_leap(double t, const double* values, std::span<const double> scales);
  /// Whether a denominator has changed its sign all the same, in a very short step.
  bool has_crossed_a_pole() const { return has_crossed_a_pole_; }

private:
  /// A row that has sharp operations, at its Gauss points.
  struct GuardedRow {
    std::size_t row;
    std::vector<SharpOperation> operations;
    Tape tape;  ///< Up to the last of those.
    /// For each variable of the relation, its values at both ends of the step.
    std::vector<std::vector<double>> from;
    std::vector<std::vector<double>> to;
    std::vector<double> divisors;  ///< At the start.
  };

  void read(std::size_t row, double t, const double* values,
            std::vector<std::vector<double>>& variables) const;

  bool is_leap(const GuardedRow& guarded, std::size_t first, std::size_t last,
               std::span<const double> scales) const;

  const Discretisation& discrete_;
  std::vector<GuardedRow> guarded_rows_;
  bool has_crossed_a_pole_ = false;
};

}  // namespace primitiva::internal::typed
