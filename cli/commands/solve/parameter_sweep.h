#pragma once

#include "cli/commands/names.h"
#include "report/plot.h"

namespace primitiva::cli {

/// What a sweep keeps of one solve.
struct SweepRun {
  Reply reply;                      ///< Without its text.
  std::string name = "u";           ///< Of the first unknown.
  std::vector<std::string> others;  ///< The names of further unknowns.
  /// For each point: x, u, u', both fluxes, the integral, the least and the largest value, the
  /// further unknowns, and the error estimates of u and of the flux.
  std::vector<std::vector<double>> rows;
  report::Series curve;
};

struct SweepNeeds {
  bool rows = false;
  bool curve = false;
  /// Without --at, the rows are for this many even points.
  std::size_t n_shown() const { return rows ? 2 : 0; }
};

/// Solves for each of the sweep's runs, and gives the replies, their table and their plot. A run
/// that is refused does not stop the others.
void sweep_parameters(const Arguments& arguments, const ParameterSweep& sweep,
                      const std::function<SweepRun(const Scope&, SweepNeeds)>& solve,
                      const std::string& x_name, Reply& reply);

}  // namespace primitiva::cli
