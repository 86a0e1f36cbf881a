#pragma once

#include <primitiva/benchmark.h>

#include "core/doubles.h"
#include "integrators/loads/by_name.h"

/// The benchmark for the integrators that have names, in the paper's terms.
namespace primitiva::bench {

using internal::Method;
using internal::SourceTerm;

/// Quadrature costs 2t(n − 1) for n nodes, and an integrator with a set-up mT + 2mε(n − 1).
struct Contest {
  static constexpr unsigned m = 2;

  std::string ours;
  std::string against;
  double training = 0;    ///< T
  double quadrature = 0;  ///< t
  double epsilon = 0;
  double once_seconds = 0;
  BreakEven loads;
  std::optional<double> measured_whole;  ///< Where the curves of whole solves cross.
};

struct Sweep {
  struct Entry {
    BenchmarkResult result;
    std::string used;  ///< See `method_used`.
  };
  struct Row {
    const Entry* entry;
    const BenchmarkRun* run;
  };

  /// All runs, by size.
  std::vector<Row> rows() const;

  std::vector<Entry> entries;
  std::vector<Contest> contests;  ///< Each method that has a set-up, against each quadrature.
  bool solves = true;             ///< False on a box, where a vector is only filled.
};

Contest contest_of(const BenchmarkResult& ours, const BenchmarkResult& theirs);

/// Each method is timed once, in the order of `Method`.
Sweep run_sweep(const Problem& problem, const SourceTerm& source, std::vector<Method> methods,
                const BenchmarkOptions& options);

}  // namespace primitiva::bench
