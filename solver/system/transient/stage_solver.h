#pragma once

#include "solver/system/transient/step_errors.h"

namespace primitiva::internal::typed {

/// Solves the equations of a step by a simplified Newton method. Its one Jacobian stands for all
/// stages, and Anderson's mixing of the last iterates makes up for that. The arguments must outlive
/// it.
class StageSolver {
public:
  StageSolver(const CollocationScheme& scheme, const Radau& radau, const Plan& plan,
              StageEquations& equations, const StepErrors& errors)
      : scheme_(scheme), radau_(radau), plan_(plan), equations_(equations), errors_(errors) {}

  /// The stages start from `start` moved on at its `rates` for `reach` at most, and end up sampled.
  /// In the first step, unknowns without a rate start from a mere guess.
  bool solve(const Step& step, const Profile& start, const Profile& rates, double reach,
             std::vector<double> sizes, bool is_first);

  std::vector<double> stages;
  int n_iterations = 0;

private:
  struct Iterate {
    std::vector<double> next;    ///< Where its update leads.
    std::vector<double> defect;  ///< That update at the probes, in units of what is allowed.
  };

  void mix(std::size_t n_iterates);
  bool finish(std::span<const double> sizes, std::span<const double> changes);

  const CollocationScheme& scheme_;
  const Radau& radau_;
  const Plan& plan_;
  StageEquations& equations_;
  const StepErrors& errors_;
  std::vector<double> update_;
  std::vector<Iterate> iterates_;
};

}  // namespace primitiva::internal::typed
