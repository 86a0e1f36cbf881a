#include "commands/solve/parameter_sweep.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "commands/input/values.h"
#include "commands/inputs.h"
#include "commands/solve/plots.h"
#include "commands/solve/result_reply.h"
#include "core/doubles.h"
#include "core/files.h"
#include "report/table.h"

namespace primitiva::commands {
namespace {

/// Of all runs together.
constexpr std::size_t max_points = 5'000'000;
/// A plot has colours for this many curves in a panel.
constexpr std::size_t max_curves = 7;

enum Column : std::uint8_t {
  x_column,
  u_column,
  left_column = 3,
  right_column,
  integral_column,
  first_other_column = 8,
};
using Row = std::vector<double>;

/// What the table and the plot need of one run.
struct Digest {
  std::vector<double> values;  ///< Of the swept names.
  const char* status;
  std::vector<Row> rows;    ///< One for each point.
  std::vector<Row> errors;  ///< Of their numbers, if they are to be shown as text.
};

/// The unknowns after the first: the functions, and then the constants as they were given.
std::vector<std::string> other_unknowns(const Arguments& arguments,
                                        const EquationSolution& solution) {
  std::vector<std::string> names(solution.names().begin() + 1, solution.names().end());
  for (const Arguments::Value& value : arguments.all("unknown"))
    names.push_back(parse_assignment(value.text).first);
  return names;
}

std::vector<std::string> columns_of(const std::string& name,
                                    const std::vector<std::string>& others) {
  std::vector<std::string> names{"x",          name,       "d" + name, "flux_left",
                                 "flux_right", "integral", "min",      "max"};
  names.insert(names.end(), others.begin(), others.end());
  names.insert(names.end(), {"error_estimate", "flux_error_estimate"});
  return names;
}

std::vector<Row> rows_of(const SolveResult& result, const std::vector<std::string>& others) {
  const SolutionValues& values = result.values;
  const auto [integral, min, max] = values.summary;
  std::vector<Row> rows;
  for (std::size_t i = 0; i < result.points.size(); ++i) {
    const auto [left, right, flux_error] = values.fluxes[i];
    Row& row = rows.emplace_back(
        Row{result.points[i], values.u[0][i], values.du[i], left, right, integral, min, max});
    for (const std::string& name : others)
      row.push_back(values.solution.value(name, result.points[i]));
    row.insert(row.end(), {result.report().error_estimate, flux_error});
  }
  return rows;
}

std::vector<Row> errors_of(const SolveResult& result, const std::vector<std::string>& others) {
  const EquationSolution& solution = result.values.solution;
  const double error = result.report().error_estimate;
  std::vector<Row> rows;
  for (std::size_t i = 0; const double x : result.points) {
    const double flux = result.values.fluxes[i++].error_estimate;
    Row& row =
        rows.emplace_back(Row{0, error, slope_error(solution.function(solution.names()[0]), x),
                              flux, flux, error * result.range.width(), error, error});
    for (const std::string& name : others) row.push_back(solution.error_estimate(name));
    row.insert(row.end(), {error / 10, flux / 10});
  }
  return rows;
}

/// A row for each run and point. A file gets every digit.
report::Table table_of(const ParameterSweep& sweep, const std::vector<std::string>& column_names,
                       const std::vector<Digest>& digests, bool is_text) {
  constexpr int text_digits = 10;
  const auto format = [&](double value, const auto& error) {
    return is_text ? report::format_within(value, error(), text_digits) : fmt::format("{}", value);
  };
  report::Table table(1);
  // A parameter may have the name of a column.
  for (const std::string& name : sweep.names)
    table[0].push_back(
        std::ranges::count(column_names, name) > 0 || name == "status" ? "param_" + name : name);
  table[0].insert(table[0].end(), column_names.begin(), column_names.end());
  table[0].emplace_back("status");
  for (const Digest& digest : digests)
    for (std::size_t i = 0; i < std::max<std::size_t>(digest.rows.size(), 1); ++i) {
      std::vector<std::string>& cells = table.emplace_back();
      for (const double value : digest.values) cells.push_back(format(value, [] { return 0.0; }));
      for (std::size_t j = 0; j < column_names.size(); ++j)
        cells.push_back(digest.rows.empty() ? "nan" : format(digest.rows[i][j], [&] {
          return digest.errors[i][j];
        }));
      cells.emplace_back(digest.status);
    }
  return table;
}

/// Up to `max_curves` indices below the count, evenly spread.
std::set<std::size_t> spread_over(std::size_t count) {
  std::set<std::size_t> indices;
  for (std::size_t i = 0; i < max_curves && count > 0; ++i)
    indices.insert(i * (count - 1) / (max_curves - 1));
  return indices;
}

report::Plot sweep_plot(const std::string& name, const std::vector<std::string>& columns,
                        std::vector<Digest> digests, report::Panel profiles) {
  std::ranges::stable_sort(digests, {}, &Digest::values);
  const Digest& model = *std::ranges::max_element(
      digests, {}, [](const Digest& digest) { return digest.rows.size(); });
  const auto series_of = [&](std::size_t point, std::size_t column) {
    constexpr std::size_t few_runs = 30;
    report::Series series{.style = digests.size() > few_runs
                                       ? report::Series::Style::line
                                       : report::Series::Style::line_and_points};
    bool moves = false;
    for (const Digest& digest : digests) {
      const bool has_it = point < digest.rows.size();
      series.x.push_back(digest.values[0]);
      series.y.push_back(has_it ? digest.rows[point][column] : internal::not_a_number);
      moves |= has_it && digest.rows[point][x_column] != model.rows[point][x_column];
    }
    if (column != integral_column)
      series.label = moves ? fmt::format("point {}", point + 1)
                           : fmt::format("x = {:g}", model.rows[point][x_column]);
    return series;
  };
  const auto panel_of = [&](const std::string& title, const std::string& label,
                            std::size_t column) {
    report::Panel panel{.title = title + " at each point", .x_label = name, .y_label = label};
    for (const std::size_t point : spread_over(model.rows.size()))
      panel.series.push_back(series_of(point, column));
    return panel;
  };
  const std::string& u = columns[u_column];
  profiles.y_label = u;
  report::Plot plot{std::move(profiles), panel_of(u, u, u_column)};
  for (std::size_t column = first_other_column; column + 2 < columns.size(); ++column)
    plot.push_back(panel_of(columns[column], columns[column], column));
  if (std::ranges::any_of(model.rows, [](const Row& row) {
        return row[left_column] != 0 || row[right_column] != 0;
      }))
    plot.push_back(panel_of("Flux", "flux", left_column));
  if (std::isnan(model.rows[0][integral_column])) return plot;
  plot.push_back({.title = "Integral of " + u,
                  .x_label = name,
                  .y_label = "integral",
                  .series = {series_of(0, integral_column)},
                  .height = 0.8});
  return plot;
}

}  // namespace

void sweep_parameters(const Arguments& arguments, const RequestReader& reader,
                      const ParameterSweep& sweep,
                      const std::function<SolveRequest(const Parameters&)>& pose, Reply& reply) {
  const auto out = arguments.output("out", {".csv"});
  const auto plot = plot_path(arguments);
  if (plot && sweep.names.size() > 1)
    throw Error("--plot shows a sweep of one parameter; --out has the table of several");
  const FormulaScope& tables = reader.tables();
  if (read_points(arguments, "at", {sweep.runs[0], tables.tables}).size() * sweep.runs.size() >
      max_points)
    throw Error(fmt::format("a sweep is limited to {} points of --at in all its runs", max_points));
  const bool in_json = arguments.flag("json");
  const bool may_be_drawn = plot || (arguments.keeps_results && sweep.names.size() == 1);
  const bool needs_rows = out || may_be_drawn || !in_json;
  const std::set<std::size_t> drawn =
      may_be_drawn ? spread_over(sweep.runs.size()) : std::set<std::size_t>();

  std::vector<Digest> digests;
  std::vector<std::shared_ptr<const SolveResult>> kept;
  std::vector<std::string> columns;
  report::Panel profiles{.title = "Solutions", .x_label = reader.x_name(), .height = 1.3};
  const auto with_ends = [&](const Parameters& values) {
    SolveRequest request = pose(values);
    request.n_even_points = needs_rows ? 2 : 0;
    return request;
  };
  const auto take = [&](SweepRun run) {
    Digest& digest = digests.emplace_back();
    Reply own{.shortfall = tables.explain(run.refusal), .is_refused = !run.result};
    if (const auto& result = run.result) {
      const EquationSolution& solution = result->values.solution;
      const std::vector<std::string> others = other_unknowns(arguments, solution);
      add_report(result->report(), own);
      if (in_json) add_json(arguments, *result, own.data);
      if (columns.empty()) columns = columns_of(solution.names()[0], others);
      if (needs_rows) digest.rows = rows_of(*result, others);
      if (!in_json && !out) digest.errors = errors_of(*result, others);
      if (drawn.contains(run.index))
        profiles.series
            .emplace_back(curve_of(solution.function(solution.names()[0]), result->range))
            .label = run.label;
    }
    for (const std::string& name : sweep.names)
      own.data["parameters"][name] = digest.values.emplace_back(sweep.runs[run.index].at(name));
    digest.status = own.status();
    if (in_json) reply.data["runs"].push_back(as_json(std::move(own)));
    if (arguments.keeps_results)
      kept.push_back(run.result ? std::make_shared<const SolveResult>(std::move(*run.result))
                                : nullptr);
  };
  const SweepReport swept = solve_sweep(sweep, with_ends, take);

  reply.is_refused = swept.n_refused > 0;
  reply.shortfall = tables.explain(swept.message);
  reply.warnings.insert(reply.warnings.end(), swept.warnings.begin(), swept.warnings.end());
  if ((out || plot || !in_json) && arguments.has("times"))
    reply.warnings.emplace_back("a sweep's table is for --until; --json has the other times");
  if (arguments.keeps_results) reply.result = std::move(kept);
  if (swept.n_refused == sweep.runs.size()) return;

  if (out)
    internal::write_file(*out, [&](std::ostream& stream) {
      for (const auto& row : table_of(sweep, columns, digests, false))
        stream << fmt::format("{}\n", fmt::join(row, ","));
    });
  if (out) reply.written.push_back(out->string());
  if (!in_json && !out) reply.text = report::as_text(table_of(sweep, columns, digests, true));
  if (may_be_drawn)
    offer_plot(
        arguments,
        [name = sweep.names[0], columns, digests = std::move(digests),
         profiles = std::move(profiles)] { return sweep_plot(name, columns, digests, profiles); },
        reply);
}

}  // namespace primitiva::commands
