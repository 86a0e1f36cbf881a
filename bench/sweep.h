#pragma once

#include <primitiva/solve.h>

#include "bench/methods.h"
#include "bench/timing.h"

namespace primitiva::bench {

struct SweepOptions {
  std::size_t first = 100;  ///< Node counts.
  std::size_t last = 10'000'000;
  unsigned degree = 1;
  std::vector<Method> methods{Method::dnni, Method::dnni_direct, Method::gauss, Method::gauss33,
                              Method::chebyshev};
  std::optional<Integrand> exact;  ///< If not set, errors are measured from an adaptive solve.
  Progress progress;
};

/// One method at one size.
struct Run {
  std::size_t nodes = 0;
  Method method = Method::dnni;
  Timing setup;
  Timing load;
  Timing total;          ///< Set-up, loads, matrix and solve, without the error estimate.
  double max_error = 0;  ///< At the nodes.
};

/// The paper's model: quadrature costs 2t(n − 1) for n nodes, and DNNI mT + 2mε(n − 1).
struct BreakEven {
  static constexpr unsigned m = 2;

  Method against = Method::gauss;
  double training = 0;    ///< T
  double quadrature = 0;  ///< t
  double epsilon = 0;
  double once_seconds = 0;
  /// Where the timed curves of set-up plus loads cross, if they do within the sweep.
  std::optional<double> measured;
  std::optional<double> measured_whole;  ///< The same for whole solves.

  /// n_critical if DNNI also has to make up for `extra` seconds. Empty if it never catches up.
  std::optional<double> predicted(double extra = 0) const;
};

struct Sweep {
  std::vector<Run> runs;  ///< By size. A method is left out where one run would take too long.
  std::vector<BreakEven> break_even;         ///< Of `dnni`.
  std::vector<BreakEven> break_even_direct;  ///< Of `dnni-direct`.
};

/// Times the methods on even meshes, two sizes a decade.
Sweep run_sweep(const Problem& problem, const Source& source, const SweepOptions& options);

/// The x past which `ours` stays below `theirs`, by linear interpolation; empty if it is below
/// from the start, or not at the end.
std::optional<double> crossing(std::span<const double> x, std::span<const double> ours,
                               std::span<const double> theirs);

/// The largest |u − exact| at the nodes.
double nodal_error(const Solution& solution, const Integrand& exact);

}  // namespace primitiva::bench
