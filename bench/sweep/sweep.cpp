#include "bench/sweep/sweep.h"

#include <algorithm>

#include "bench/break_even/curves.h"
#include "solver/driver/source_cache.h"
#include "solver/linear/equation/equation.h"

namespace primitiva::bench {

Contest contest_of(const BenchmarkResult& ours, BenchmarkResult theirs, bool is_quadrature) {
  if (is_quadrature) theirs.setup_seconds = theirs.once_seconds = 0;
  return {.ours = ours.name,
          .against = theirs.name,
          .training = ours.setup_seconds / Contest::m,
          .quadrature = theirs.cell_seconds / 2,
          .epsilon = ours.cell_seconds / (2 * Contest::m),
          .once_seconds = ours.once_seconds,
          .loads = break_even(ours, theirs),
          .measured_whole = crossing(curves_of(ours, theirs, true))};
}

std::vector<Sweep::Row> Sweep::rows() const {
  std::vector<Row> rows;
  for (const Entry& entry : entries)
    for (const BenchmarkRun& run : entry.result.runs) rows.push_back({&entry, &run});
  std::ranges::stable_sort(rows, {}, [](Row row) { return row.run->nodes; });
  return rows;
}

std::vector<std::string_view> names_with_set_up() {
  std::vector<std::string_view> names;
  for (const internal::NamedMethod& row : internal::named_methods)
    if (!is_quadrature(row.method)) names.push_back(row.name);
  return names;
}

Sweep run_sweep(const SolveRequest& request, std::span<const std::string_view> names,
                std::span<const OwnIntegrator> own, const BenchmarkOptions& options) {
  using internal::Method;
  const internal::SourceTerm source = internal::source_term(request, std::nullopt);
  Problem problem = std::get<Problem>(request.problem);
  problem.source = source.f;
  std::vector<Method> methods(names.size());
  std::ranges::transform(names, methods.begin(), internal::method_named);
  if (methods.empty() && own.empty()) methods = internal::usual_methods();
  std::ranges::sort(methods);
  methods.erase(std::unique(methods.begin(), methods.end()), methods.end());
  const unsigned degree = internal::load_degree(problem, options.degree);
  Sweep sweep{.entries = std::vector<Sweep::Entry>(methods.size() + own.size())};
  std::vector<Contender> contenders;
  contenders.reserve(sweep.entries.size());
  for (std::size_t i = 0; i < methods.size(); ++i) {
    contenders.push_back({std::string(name_of(methods[i])), [&, i] {
                            auto integrator = source.set_up(methods[i]);
                            sweep.entries[i].used =
                                name_of(method_used(methods[i], *integrator, degree));
                            return integrator;
                          }});
  }
  for (const OwnIntegrator& method : own) {
    sweep.entries[contenders.size()].used = method.name;
    contenders.push_back({method.name, [&] { return method.make(source.f, source.domain); }});
  }

  std::vector<BenchmarkResult> results = run_benchmark(problem, contenders, options);
  // Those that train share their start, and the first has paid for it.
  std::optional<double> start;
  for (std::size_t i = 0; i < methods.size(); ++i)
    if (is_dnni(methods[i]))
      start = results[i].once_seconds = start.value_or(results[i].once_seconds);
  for (std::size_t i = 0; i < results.size(); ++i) {
    sweep.entries[i].result = std::move(results[i]);
    if (i < methods.size() && methods[i] == Method::dnni_direct &&
        sweep.entries[i].used != name_of(methods[i]))
      sweep.warnings.emplace_back(internal::expansion_warning);
  }

  for (std::size_t i = 0; i < methods.size(); ++i)
    // The paper's baseline comes first.
    for (const bool is_papers : {true, false})
      for (std::size_t j = 0; j < methods.size(); ++j)
        if (!is_quadrature(methods[i]) && is_quadrature(methods[j]) &&
            (methods[j] == Method::gauss33) == is_papers)
          sweep.contests.push_back(contest_of(sweep.entries[i].result, sweep.entries[j].result));
  for (std::size_t j = methods.size(); j < sweep.entries.size(); ++j)
    for (std::size_t i = 0; i < j; ++i) {
      const BenchmarkResult& earlier = sweep.entries[i].result;
      const BenchmarkResult& users = sweep.entries[j].result;
      sweep.contests.push_back(i < methods.size() && is_quadrature(methods[i])
                                   ? contest_of(users, earlier)
                                   : contest_of(earlier, users, false));
    }
  return sweep;
}

}  // namespace primitiva::bench
