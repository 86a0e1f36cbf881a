#pragma once

#include "problems/equations/fluxes.h"
#include "problems/equations/statement.h"
#include "problems/equations/system.h"

namespace primitiva::internal::typed {

/// What the equations of a system that is being built say about flow without diffusion.
class Transport {
public:
  using Id = Algebra::Id;

  Transport(Algebra& algebra, Formulas& formulas, const FluxForm& form, const System& system)
      : algebra_(algebra), formulas_(formulas), form_(form), system_(system) {}

  /// It is nonlinear transport, or diffusion at a rate that depends on the unknowns.
  bool may_form_shocks(const std::vector<Id>& equations);
  /// Each u_t becomes u_t − viscosity u''. The conditions that this needs are u' = 0.
  void add_viscosity(std::vector<Id>& equations, double viscosity);
  /// Such a flow must have a condition at each end where it enters, and none at the others.
  bool flows_both_ways(Id equation);
  /// 1 if the row carries the unknown j to the right, −1 if to the left, and otherwise 0.
  int drift_of(Id row, unsigned j);

private:
  /// Of a speed, across the domain at t = 0. Empty if they are not known.
  std::vector<double> values_at_start(Id formula);
  /// If the equation carries the unknown j, without diffusion.
  std::optional<Id> speed_of(Id row, unsigned j);

  Algebra& algebra_;
  Formulas& formulas_;
  const FluxForm& form_;
  const System& system_;
};

}  // namespace primitiva::internal::typed
