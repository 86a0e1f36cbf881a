#include "bench/sweep/sweep.h"

#include <algorithm>

#include "bench/break_even/curves.h"
#include "solver/equation/equation.h"

namespace primitiva::bench {
namespace {

Contest contest_of(const Sweep::Entry& ours, const Sweep::Entry& theirs) {
  // The paper's model grants quadrature its set-up and its start for free.
  BenchmarkResult quadrature = theirs.result;
  quadrature.setup_seconds = quadrature.once_seconds = 0;
  return {.ours = ours.method,
          .against = theirs.method,
          .training = ours.result.setup_seconds / Contest::m,
          .quadrature = quadrature.cell_seconds / 2,
          .epsilon = ours.result.cell_seconds / (2 * Contest::m),
          .once_seconds = ours.result.once_seconds,
          .loads = break_even(ours.result, quadrature),
          .measured_whole = crossing(curves_of(ours.result, quadrature, true))};
}

}  // namespace

std::vector<Sweep::Row> Sweep::rows() const {
  std::vector<Row> rows;
  for (const Entry& entry : entries)
    for (const BenchmarkRun& run : entry.result.runs) rows.push_back({&entry, &run});
  std::ranges::stable_sort(rows, {}, [](Row row) { return row.run->nodes; });
  return rows;
}

Sweep run_sweep(const Problem& problem, const SourceTerm& source, std::vector<Method> methods,
                const BenchmarkOptions& options) {
  std::ranges::sort(methods);
  methods.erase(std::unique(methods.begin(), methods.end()), methods.end());
  const unsigned degree = internal::load_degree(problem, options.degree);
  Sweep sweep{.entries = std::vector<Sweep::Entry>(methods.size())};
  std::vector<Contender> contenders;
  contenders.reserve(methods.size());
  for (std::size_t i = 0; i < methods.size(); ++i) {
    sweep.entries[i].method = methods[i];
    contenders.push_back({std::string(name_of(methods[i])), [&, entry = &sweep.entries[i]] {
                            auto integrator = source.set_up(entry->method);
                            entry->used = method_used(entry->method, *integrator, degree);
                            return integrator;
                          }});
  }

  std::vector<BenchmarkResult> results = run_benchmark(problem, contenders, options);
  // Those that train share their start, and the first has paid for it.
  std::optional<double> start;
  for (std::size_t i = 0; i < methods.size(); ++i)
    if (is_dnni(methods[i]))
      start = results[i].once_seconds = start.value_or(results[i].once_seconds);
  for (std::size_t i = 0; i < results.size(); ++i) sweep.entries[i].result = std::move(results[i]);

  for (const Sweep::Entry& ours : sweep.entries)
    for (const Sweep::Entry& theirs : sweep.entries)
      if (!is_quadrature(ours.method) && is_quadrature(theirs.method))
        sweep.contests.push_back(contest_of(ours, theirs));
  // The paper's baseline comes first.
  std::ranges::stable_sort(sweep.contests, {}, [](const Contest& contest) {
    return std::pair(contest.ours, contest.against != Method::gauss33);
  });
  return sweep;
}

}  // namespace primitiva::bench
