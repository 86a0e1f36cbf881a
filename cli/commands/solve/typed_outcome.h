#pragma once

#include "cli/commands/solve/parameter_sweep.h"
#include "solver/system/transient/transient.h"

namespace primitiva::cli {

bool names_a_series(const std::filesystem::path& path);

/// One solve of typed equations, and all that was asked of it.
struct TypedOutcome {
  struct SetUp {
    std::string_view integrator;
    std::string_view integrator_used;
    double seconds;
    double once_seconds;
  };

  /// Fills the reply's data. Without points, it takes `n_shown` even ones, which the reply leaves
  /// out.
  void describe(const SetUp& set_up, std::size_t n_shown);
  /// Gives the reply, and writes --out and --plot.
  void deliver(const Arguments& arguments, Reply& whole) const;
  SweepRun for_sweep(SweepNeeds needs) const;

  internal::typed::History history;  ///< A steady problem has one answer.
  std::vector<double> points;
  bool lists_times = false;        ///< There is a --times.
  bool lists_last = false;         ///< The last time is among those.
  std::optional<Integrand> exact;  ///< Of the first unknown, in the last answer.
  Reply reply;                     ///< Without its text.
};

}  // namespace primitiva::cli
