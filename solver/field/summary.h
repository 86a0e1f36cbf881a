#pragma once

#include <primitiva/solution.h>

namespace primitiva::internal {

/// Of the finite-element solution itself, over the whole domain and between the nodes too.
struct Summary {
  double integral = 0;
  double min = 0;
  double max = 0;
};

Summary summarise(const Solution& solution);

}  // namespace primitiva::internal
