#pragma once

#include "integrators/piecewise/pieces/options.h"
#include "integrators/piecewise/pieces/tiling.h"
#include "integrators/results/shortfall.h"

namespace primitiva::internal {

struct Partition {
  Tiling tiling;     ///< In ascending order.
  double scale = 0;  ///< What the tolerance is relative to.
  std::size_t evaluations = 0;
  Shortfall shortfall;
};

/// Divides the domain, which may be infinite, into pieces that `fitter` resolves. Throws if f is
/// undefined on part of it or its integral diverges.
Partition partition(const Integrand& f, Interval domain, const PieceFitter& fitter,
                    const PartitionOptions& options);

}  // namespace primitiva::internal
