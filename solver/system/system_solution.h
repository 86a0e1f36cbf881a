#pragma once

#include "solver/field/field.h"
#include "solver/system/adaptivity/error_scales.h"
#include "solver/system/discrete/sources.h"

namespace primitiva::internal::typed {

/// The solution of typed equations as their solver holds it, at one time if they have one.
struct SystemSolution {
  /// An unknown function of `profile` or of `comparison`, in the form that users get.
  Field field(unsigned unknown, const Profile& from) const;
  EquationSolution::Flux flux_at(double x) const;
  /// Its error is twice the difference from that of `comparison`, and what the two may share.
  EquationSolution::Constant number(const Quantity& quantity) const;
  /// For an error of the first unknown that `comparison` may share, and that has the unknown's
  /// shape.
  void widen_flux_errors();
  /// Roughly, as a share of the unknowns' sizes. The other has the same unknowns.
  double change_from(const SystemSolution& other) const;

  std::shared_ptr<const System> system;
  Profile profile;
  /// On another mesh and of another degree. The errors are the distance from it.
  Profile comparison;
  ErrorScales error_scales;
  std::vector<double> errors;  ///< For each unknown.
  SolveReport report;          ///< Its estimate is that of the first unknown.
  unsigned iterations = 0;
  double t = 0;
  double comparison_t = t;  ///< It differs where each run has stopped at its own time.
  double shared_flux_error = 0;
};

/// Whether a solution of one system is where the other should start. It is not if a guess or a
/// starting value differs, as it does where it depends on a swept parameter.
bool has_same_starts(const System& a, const System& b);

}  // namespace primitiva::internal::typed
