#include "commands/solve/parameter_sweep.h"

#include <fmt/format.h>

#include "commands/inputs.h"
#include "commands/solve/plots.h"
#include "commands/solve/result_reply.h"
#include "commands/solve/sweep_table.h"

namespace primitiva::commands {
namespace {

/// Of all runs together.
constexpr std::size_t max_points = 5'000'000;

}  // namespace

void sweep_parameters(const Arguments& arguments, const RequestReader& reader,
                      const ParameterSweep& sweep,
                      const std::function<SolveRequest(const Parameters&)>& pose, Reply& reply) {
  const auto out = arguments.output("out", {".csv"});
  const auto plot = plot_path(arguments);
  if (plot && sweep.names.size() > 1)
    throw Error("--plot shows a sweep of one parameter; --out has the table of several");
  const FormulaScope& tables = reader.tables();
  const FormulaScope first = with_values(tables, sweep.runs[0]);
  if (std::max<std::size_t>(read_points(arguments, "at", first).size(), 1) *
          std::max<std::size_t>(read_points(arguments, "times", first).size(), 1) *
          sweep.runs.size() >
      max_points)
    throw Error(
        fmt::format("a sweep is limited to {} points of --at, at all its times and in all its runs",
                    max_points));
  const bool in_json = arguments.flag("json");
  const bool may_be_drawn = plot || (arguments.keeps_results && sweep.names.size() == 1);
  const bool needs_rows = out || may_be_drawn || !in_json;
  const std::set<std::size_t> drawn = may_be_drawn && !arguments.has("eigenvalue")
                                          ? spread_over(sweep.runs.size())
                                          : std::set<std::size_t>();

  SweepTable table(arguments, sweep.names, !in_json && !out);
  std::vector<std::shared_ptr<const SolveResult>> kept;

  report::Panel profiles{.title = "Solutions", .x_label = reader.x_name(), .height = 1.3};
  const auto with_ends = [&](const Parameters& values) {
    SolveRequest request = pose(values);
    request.n_even_points = needs_rows ? 2 : 0;
    return request;
  };
  const auto take = [&](SweepRun run) {
    Reply own{.shortfall = tables.explain(run.refusal), .is_refused = !run.result};
    if (const auto& result = run.result) {
      const EquationSolution& solution = result->values.solution;

      add_report(result->report(), own);
      if (in_json) add_json(arguments, *result, own.data);
      profiles.y_label = solution.names()[0];
      if (drawn.contains(run.index))
        profiles.series
            .emplace_back(curve_of(solution.function(solution.names()[0]), result->range))
            .label = run.label;
    }
    std::vector<double> values;
    for (const std::string& name : sweep.names)
      own.data["parameters"][name] = values.emplace_back(sweep.runs[run.index].at(name));
    if (needs_rows) table.add(std::move(values), own.status(), run.result ? &*run.result : nullptr);
    if (in_json) reply.data["runs"].push_back(as_json(std::move(own)));
    if (arguments.keeps_results)
      kept.push_back(run.result ? std::make_shared<const SolveResult>(std::move(*run.result))
                                : nullptr);
  };
  const SweepReport swept = solve_sweep(sweep, with_ends, take);

  reply.is_refused = swept.n_refused > 0;
  reply.shortfall = tables.explain(swept.message);
  reply.warnings.insert(reply.warnings.end(), swept.warnings.begin(), swept.warnings.end());

  if (arguments.keeps_results) reply.result = std::move(kept);
  if (swept.n_refused == sweep.runs.size()) return;

  if (out) {
    write_table(table.formatted(true), *out);
    reply.written.push_back(out->string());
  }
  if (!in_json && !out) reply.text = report::as_text(table.formatted(false));
  if (may_be_drawn)
    offer_plot(
        arguments,
        [table = std::move(table), profiles = std::move(profiles),
         comes_last = arguments.has("report")] {
          report::Plot panels = table.plot();
          if (!profiles.series.empty())
            panels.insert(comes_last ? panels.end() : panels.begin(), profiles);
          return panels;
        },
        reply);
}

}  // namespace primitiva::commands
