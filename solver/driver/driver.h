#pragma once

#include "solver/driver/runs.h"

namespace primitiva::internal {

struct Driven {
  SolveResult result;
  /// What a neighbouring problem can start from; it may be null.
  std::shared_ptr<const typed::SystemSolution> steady;
};

/// `solve`, with the sources of an earlier request and from `near`, which may be null.
Driven drive(const SolveRequest& request, SourceCache& sources, const typed::SystemSolution* near);

}  // namespace primitiva::internal
