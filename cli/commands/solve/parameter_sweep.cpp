#include "cli/commands/solve/parameter_sweep.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "cli/commands/inputs.h"
#include "core/doubles.h"
#include "core/files.h"
#include "report/gnuplot.h"
#include "report/table.h"

namespace primitiva::cli {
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
  std::vector<Row> rows;  ///< One for each point.
};

std::vector<std::string> columns_of(const SweepRun& run) {
  std::vector<std::string> names{"x",          run.name,   "d" + run.name, "flux_left",
                                 "flux_right", "integral", "min",          "max"};
  names.insert(names.end(), run.others.begin(), run.others.end());
  names.insert(names.end(), {"error_estimate", "flux_error_estimate"});
  return names;
}

/// A row for each run and point. `format` makes a number's text.
template <class Format>
report::Table table_of(const ParameterSweep& sweep, const std::vector<std::string>& column_names,
                       const std::vector<Digest>& digests, const Format& format) {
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
      for (const double value : digest.values) cells.push_back(format(value, false));
      for (std::size_t j = 0; j < column_names.size(); ++j)
        cells.push_back(
            digest.rows.empty() ? "nan" : format(digest.rows[i][j], j + 2 >= column_names.size()));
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

/// The replies of the runs, as one.
class Collector {
public:
  Collector(const ParameterSweep& sweep, Reply& reply) : sweep_(sweep), reply_(reply) {}

  std::string label(const std::vector<double>& values) const {
    std::vector<std::string> parts;
    parts.reserve(values.size());
    for (std::size_t j = 0; j < values.size(); ++j)
      parts.push_back(fmt::format("{} = {:.9g}", sweep_.names[j], values[j]));
    return fmt::format("{}", fmt::join(parts, ", "));
  }

  void add(Reply run, const std::vector<double>& values, bool in_json) {
    if (!run.shortfall.empty()) {
      Tally& tally = run.is_refused ? refused_ : inaccurate_;
      if (tally.count++ == 0) tally.first = fmt::format("at {}: {}", label(values), run.shortfall);
    }
    // A warning that differs only in its numbers is given once.
    for (const std::string& warning : run.warnings)
      if (kinds_.insert(warning.substr(0, warning.find_first_of("-0123456789"))).second)
        reply_.warnings.push_back(warning);
    if (!in_json) return;
    Json& parameters = run.data["parameters"];
    for (std::size_t j = 0; j < values.size(); ++j) parameters[sweep_.names[j]] = values[j];
    reply_.data["runs"].push_back(as_json(std::move(run)));
  }

  bool has_results() const { return refused_.count < sweep_.runs.size(); }

  void finish() {
    reply_.is_refused = refused_.count > 0;
    if (const Tally& worst = reply_.is_refused ? refused_ : inaccurate_; worst.count > 0)
      reply_.shortfall =
          fmt::format("{} of {} runs, the first {}", worst.count, sweep_.runs.size(), worst.first);
  }

private:
  struct Tally {
    std::size_t count = 0;
    std::string first;
  };

  const ParameterSweep& sweep_;
  Reply& reply_;
  Tally refused_;
  Tally inaccurate_;
  std::set<std::string> kinds_;
};

}  // namespace

void sweep_parameters(const Arguments& arguments, const ParameterSweep& sweep,
                      const std::function<SweepRun(const Scope&, SweepNeeds)>& solve,
                      const std::string& x_name, Reply& reply) {
  const auto out = arguments.output("out", {".csv"});
  const auto plot = plot_path(arguments);
  if (plot && sweep.names.size() > 1)
    throw Error("--plot shows a sweep of one parameter; --out has the table of several");
  if (read_points(arguments, "at", sweep.runs.front()).size() * sweep.runs.size() > max_points)
    throw Error(fmt::format("a sweep is limited to {} points of --at in all its runs", max_points));
  const bool in_json = arguments.flag("json");
  const bool needs_rows = out || plot || !in_json;
  const std::set<std::size_t> drawn =
      plot ? spread_over(sweep.runs.size()) : std::set<std::size_t>();
  const Progress progress = terminal_progress();

  Collector collector(sweep, reply);
  std::vector<Digest> digests;
  std::vector<std::string> columns;
  report::Panel profiles{.title = "Solutions", .x_label = x_name, .height = 1.3};
  for (std::size_t i = 0; i < sweep.runs.size(); ++i) {
    if (progress)
      progress("sweeping", static_cast<double>(i) / static_cast<double>(sweep.runs.size()));
    Digest& digest = digests.emplace_back();
    for (const std::string& name : sweep.names)
      digest.values.push_back(sweep.runs[i].values.at(name));
    Reply own;
    try {
      SweepRun run = solve(sweep.runs[i], {needs_rows, drawn.contains(i)});
      if (columns.empty()) columns = columns_of(run);
      digest.rows = std::move(run.rows);
      if (drawn.contains(i)) {
        profiles.series.push_back(std::move(run.curve));
        profiles.series.back().label = collector.label(digest.values);
      }
      own = std::move(run.reply);
    } catch (const Error& error) {
      own = {.shortfall = with_table_ranges(error.what(), sweep.runs[i]), .is_refused = true};
    }
    digest.status = own.status();
    collector.add(std::move(own), digest.values, in_json);
  }
  collector.finish();
  if (!collector.has_results()) return;

  if (out)
    internal::write_file(*out, [&](std::ostream& stream) {
      for (const auto& row : table_of(sweep, columns, digests,
                                      [](double value, bool) { return fmt::format("{}", value); }))
        stream << fmt::format("{}\n", fmt::join(row, ","));
    });
  if (!in_json)
    reply.text =
        out ? fmt::format("wrote {}\n", out->string())
            : report::as_text(table_of(sweep, columns, digests, [](double value, bool is_estimate) {
                return fmt::format("{:.{}g}", value, is_estimate ? 2 : 10);
              }));
  if (plot)
    report::draw(sweep_plot(sweep.names[0], columns, std::move(digests), std::move(profiles)),
                 *plot, reply.warnings);
}

}  // namespace primitiva::cli
