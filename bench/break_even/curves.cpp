#include "bench/break_even/curves.h"

#include <algorithm>
#include <cmath>

namespace primitiva {
namespace {

/// Where cells that each save `saving` have made up for `extra` seconds.
std::optional<double> pays_from(double extra, double saving) {
  if (!(saving > 0)) return std::nullopt;
  return 1 + std::max(extra, 0.0) / saving;
}

BreakEven::Outcome outcome_of(const bench::Curves& curves) {
  using enum BreakEven::Outcome;
  std::size_t n_ahead = 0;
  for (std::size_t i = 0; i < curves.nodes.size(); ++i)
    if (curves.ours[i] < curves.theirs[i]) ++n_ahead;
  if (n_ahead == 0) return never;
  if (n_ahead == curves.nodes.size()) return always;
  return curves.ours.back() < curves.theirs.back() ? crossing : mixed;
}

}  // namespace

bench::Curves bench::curves_of(const BenchmarkResult& ours, const BenchmarkResult& theirs,
                               bool whole) {
  const auto seconds = [whole](const BenchmarkRun& run) {
    return whole ? run.total.median : run.setup.median + run.load.median;
  };
  Curves curves;
  for (const BenchmarkRun& run : ours.runs)
    if (const auto other = std::ranges::find(theirs.runs, run.nodes, &BenchmarkRun::nodes);
        other != theirs.runs.end()) {
      curves.nodes.push_back(static_cast<double>(run.nodes));
      curves.ours.push_back(seconds(run));
      curves.theirs.push_back(seconds(*other));
    }
  return curves;
}

std::optional<double> bench::crossing(const Curves& curves) {
  const auto& [nodes, ours, theirs] = curves;
  std::size_t ahead_from = nodes.size();
  while (ahead_from > 0 && ours[ahead_from - 1] < theirs[ahead_from - 1]) --ahead_from;
  if (ahead_from == 0 || ahead_from == nodes.size()) return std::nullopt;
  const double behind = ours[ahead_from - 1] - theirs[ahead_from - 1];
  const double ahead = theirs[ahead_from] - ours[ahead_from];
  return std::lerp(nodes[ahead_from - 1], nodes[ahead_from], behind / (behind + ahead));
}

BreakEven break_even(const BenchmarkResult& ours, const BenchmarkResult& theirs) {
  const bench::Curves curves = bench::curves_of(ours, theirs, false);
  if (curves.nodes.empty()) throw Error("the two results have no mesh in common");
  const double extra = ours.setup_seconds - theirs.setup_seconds;
  const double saving = theirs.cell_seconds - ours.cell_seconds;
  return {.outcome = outcome_of(curves),
          .measured = bench::crossing(curves),
          .predicted = pays_from(extra, saving),
          .predicted_cold = pays_from(extra + ours.once_seconds - theirs.once_seconds, saving)};
}

}  // namespace primitiva
