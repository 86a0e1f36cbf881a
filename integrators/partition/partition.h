#pragma once

#include <primitiva/weights.h>

#include <string>
#include <vector>

#include "integrators/partition/sampler.h"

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

/// Pieces and caps that tile some ranges.
struct Patch {
  std::vector<FittedPiece> pieces;
  std::vector<Cap> caps;
  double integral = 0;
  double magnitude = 0;
  double error = 0;
  bool conditional = false;  ///< ∫|f| is infinite.
  bool precise = false;      ///< Some piece needed quadruple precision.

  void add(const FittedPiece& piece);
  void add(const Cap& cap);
  void add(const Patch& other);
};

struct Partition {
  Patch patch;       ///< In ascending order.
  double scale = 0;  ///< What the tolerance is relative to.
  std::size_t evaluations = 0;
  std::string shortfall;  ///< Empty if the tolerance holds.
};

/// Divides the domain, which may be infinite, into pieces that `fitter` resolves. Throws if f is
/// undefined on part of it or its integral diverges.
Partition partition(const Integrand& f, Interval domain, const PieceFitter& fitter,
                    const PartitionOptions& options);

/// Throws unless the domain ascends and is neither empty nor too wide for doubles.
void check_domain(Interval domain);
void check_tolerance(double tolerance);

}  // namespace primitiva::internal
