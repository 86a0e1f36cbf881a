#pragma once

#include "solver/system/transient/stage_equations.h"

namespace primitiva::internal::typed {

/// Something that a step's samples have missed.
struct MissedFeature {
  std::optional<double> share;  ///< Of the step, which should end there to see it.
  std::vector<double> nodes;    ///< Or else those that the mesh needs around it.
};

/// Searches a step for what lies between its samples: a switch, a peak or a pole of any function of
/// the unknowns, or of x and t together, in an equation or a condition.
///
/// The step's polynomials give the range of each variable over a part of a cell and of the step.
/// Where the formula's interval bounds on those ranges reach beyond what was sampled, by enough to
/// matter, that part is halved. Only a true value beyond the samples counts as a find.
class Guard {
public:
  /// The equations must outlive it.
  Guard(const StageEquations& equations, const Radau& radau, Effort& effort);

  /// For the stages that were last sampled. `allowed` has the errors, by function and cell.
  std::optional<MissedFeature> search(const Profile& start, std::span<const double> allowed);

private:
  /// The steps of a site's tape that may change abruptly, and what decides them.
  struct Watched {
    const Site* site;
    Tape tape;
    std::vector<std::size_t> steps;
    std::vector<std::size_t> arguments;
    std::vector<bool> is_sharp;  ///< For each step of the tape: whether it is so of itself.
  };
  class CellSearch;

  const StageEquations& equations_;
  const Radau& radau_;
  Effort& effort_;
  std::vector<Watched> watched_;
};

}  // namespace primitiva::internal::typed
