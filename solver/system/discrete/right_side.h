#pragma once

#include "solver/system/discrete/scheme.h"
#include "solver/system/discrete/sources.h"

namespace primitiva::internal::typed {

/// The sources on one mesh, with an entry for each discrete equation: the value at its Gauss point
/// of the polynomial that has the source's moments. All arguments must outlive it.
class RightSide {
public:
  RightSide(const CollocationScheme& scheme, const Sources& sources,
            const std::vector<double>& nodes);

  const std::vector<double>& at(double t);
  /// Bounds on the errors that the integrators leave in those. In time, they are the mean so far.
  /// Empty if there is no integrator.
  std::vector<double> errors() const;

private:
  /// Calls `visit(entry, value, error)` for the term's shape, moved by `shift`.
  template <class Visit>
  void integrate(const Sources::Term& term, double shift, bool needs_errors,
                 const Visit& visit) const;
  void add_rest(const Sources::Rest& rest, double t);

  const CollocationScheme& scheme_;
  const Sources& sources_;
  const std::vector<double>& nodes_;
  std::vector<std::vector<double>> shapes_;  ///< The entries of each term that stays in place.
  std::vector<double> values_;
  std::optional<double> time_;
  double latest_ = 0;
  std::vector<double> exposures_;  ///< For each term, ∫|factor| dt up to the latest time.
};

}  // namespace primitiva::internal::typed
