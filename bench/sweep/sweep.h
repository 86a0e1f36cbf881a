#pragma once

#include <primitiva/benchmark.h>
#include <primitiva/driver.h>

#include "core/doubles.h"

/// The benchmark for the integrators that have names, in the paper's terms.
namespace primitiva::bench {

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
    std::string used;  ///< The integrator that gave its loads.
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
  std::vector<std::string> warnings = {};
};

/// The paper's model grants a quadrature its set-up and its start for free.
Contest contest_of(const BenchmarkResult& ours, BenchmarkResult theirs, bool is_quadrature = true);

/// The names of the integrators that have a set-up to earn back.
std::vector<std::string_view> names_with_set_up();

/// Times the integrators of these names, or else the usual ones, on the request's `Problem` with
/// its source and its options for the loads. Each of `own` meets every other integrator.
Sweep run_sweep(const SolveRequest& request, std::span<const std::string_view> names,
                std::span<const OwnIntegrator> own, const BenchmarkOptions& options);

}  // namespace primitiva::bench
