#pragma once

#include "solver/linear/checked.h"

namespace primitiva::internal {

struct TrueErrors {
  double anywhere = 0;  ///< max|u − exact|.
  double l2 = 0;        ///< The root of ∫ (u − exact)².
};

/// Between the nodes, also where a layer of the exact solution is far thinner than a cell.
TrueErrors true_errors(const Checked& checked, const Integrand& exact);

}  // namespace primitiva::internal
