#pragma once

#include <primitiva/fit.h>
#include <primitiva/solve.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace primitiva {

/// An integrator to be timed.
struct Contender {
  std::string name;
  /// Does all the work that the source needs before its first load, such as training. It is called
  /// many times, and must keep nothing from one call for the next.
  std::function<std::unique_ptr<LoadIntegrator>()> set_up;
};

struct BenchmarkOptions {
  std::size_t first_nodes = 100;  ///< Even meshes are tried, two sizes a decade.
  std::size_t last_nodes = 10'000'000;
  unsigned degree = 1;
  /// The true u. If not set, it is found adaptively from the problem's `source`, which must then be
  /// the f that the contenders integrate.
  std::optional<Integrand> exact;
  Progress progress;
};

struct Timing {
  double median = 0;  ///< In seconds.
  double spread = 0;  ///< The range of the middle half of the repeats, as a share of the median.
};

/// One contender on one mesh.
struct BenchmarkRun {
  std::size_t nodes = 0;
  Timing setup;
  Timing load;
  Timing total;          ///< Set-up, loads, matrix and solve, without the error estimate.
  double max_error = 0;  ///< Of u, at the nodes.
};

/// What one contender costs.
struct BenchmarkResult {
  std::string name;
  std::vector<BenchmarkRun> runs;  ///< By size, up to where its loads would take over 3 seconds.
  double setup_seconds = 0;        ///< This and the next are timed apart from the runs.
  double cell_seconds = 0;         ///< The loads of one cell.
  /// What its first set-up took beyond a later one, as for loading LibTorch. What the process had
  /// paid already, for an earlier contender too, is not in it.
  double once_seconds = 0;
};

/// Times each contender's set-up, loads and whole solves, and measures their errors. The results
/// are in the contenders' order. Throws on bad input, as `solve` does.
std::vector<BenchmarkResult> run_benchmark(const Problem& problem,
                                           const std::vector<Contender>& contenders,
                                           const BenchmarkOptions& options = {});

/// The node count past which one contender's set-up plus loads take less time than another's.
struct BreakEven {
  /// On which of the meshes that both ran it took less time.
  enum class Outcome {
    always,
    never,
    crossing,  ///< From some size on.
    mixed,     ///< On some, but not on the largest.
  };

  Outcome outcome = Outcome::never;
  std::optional<double> measured;  ///< Where the timed curves cross, if that is the outcome.
  /// From `setup_seconds` and `cell_seconds`. Empty if its cells cost no less.
  std::optional<double> predicted;
  std::optional<double> predicted_cold;  ///< The same with `once_seconds` counted.
};

/// It compares times only: see each run's `max_error` for what they buy. Throws if the two have no
/// mesh in common.
BreakEven break_even(const BenchmarkResult& ours, const BenchmarkResult& theirs);

}  // namespace primitiva
