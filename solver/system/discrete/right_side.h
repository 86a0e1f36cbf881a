#pragma once

#include "solver/system/discrete/scheme.h"
#include "solver/system/discrete/sources.h"

namespace primitiva::internal::typed {

/// As a source that has moved by `shift` sees them. They still ascend after the rounding.
std::vector<double> shifted_nodes(std::span<const double> nodes, double shift);

/// For each discrete equation, the value at its Gauss point of the polynomial that has the moments
/// of the term's shape, moved by `shift`; or else a bound on the error that its integrator leaves
/// in that.
std::vector<double> loads_of(const CollocationScheme& scheme, const Sources::Term& term,
                             std::span<const double> nodes, double shift, bool as_errors);

/// The sources of a steady problem on one mesh. All arguments must outlive it.
class RightSide {
public:
  RightSide(const CollocationScheme& scheme, const Sources& sources,
            const std::vector<double>& nodes);

  const std::vector<double>& values() const { return values_; }
  /// Empty if there is no integrator.
  std::vector<double> errors() const;

private:
  const CollocationScheme& scheme_;
  const Sources& sources_;
  const std::vector<double>& nodes_;
  std::vector<double> values_;
};

}  // namespace primitiva::internal::typed
