#pragma once

#include <cstddef>

namespace primitiva::internal {

/// What must hold to the tolerance.
enum class Goal {
  antiderivative,  ///< The integral up to every x.
  total,           ///< Only the integral over the whole domain.
  landmarks,       ///< Nothing: only the ranges matter, and f need not be integrable.
};

struct PartitionOptions {
  double tolerance = 1e-12;
  Goal goal = Goal::antiderivative;
  std::size_t max_pieces = 250'000;  ///< Counts every piece trained, kept or not.
  std::size_t scan_points = 1000;
  const char* name = "f";
};

}  // namespace primitiva::internal
