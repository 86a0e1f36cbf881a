#pragma once

#include <primitiva/integrand.h>

#include "integrators/expansion.h"

namespace primitiva::internal {

/// The function that measured samples stand for. The errors of its segments add up to an estimate
/// of how far its antiderivative may be from the true one.
class Curve {
public:
  /// Throws unless there are two or more finite samples, and `x` strictly ascends.
  Curve(std::span<const double> x, std::span<const double> f);

  const Expansion& expansion() const { return *expansion_; }
  /// With the segments' ends as its breaks.
  Integrand integrand() const;

private:
  std::shared_ptr<const Expansion> expansion_;
};

}  // namespace primitiva::internal
