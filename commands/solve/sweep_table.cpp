#include "commands/solve/sweep_table.h"

#include <fmt/format.h>

#include "commands/input/values.h"
#include "commands/solve/plots.h"
#include "core/doubles.h"

namespace primitiva::commands {
namespace {

constexpr int sweep_digits = 10;
/// So few runs are also drawn as points.
constexpr std::size_t few_runs = 30;
/// Of the columns of a spectrum.
constexpr std::size_t imaginary_column = 2;

}  // namespace

SweepTable::SweepTable(const Arguments& arguments, std::vector<std::string> swept,
                       bool needs_errors)
    : swept_(std::move(swept)),
      eigenvalue_(arguments.text("eigenvalue").value_or("")),
      has_times_(arguments.has("times")),
      has_points_(arguments.has("at") || !arguments.has("report")),
      has_stop_(arguments.has("stop")),
      needs_errors_(needs_errors) {
  for (const Arguments::Value& value : arguments.all("unknown"))
    typed_constants_.push_back(value.text);
}

NumberTable::Row SweepTable::row_of(const SolveResult& result, const SolutionValues& values,
                                    std::size_t point) {
  const EquationSolution& solution = values.solution;
  const bool is_first = columns_.empty();
  NumberTable::Row row;
  const auto add = [&](std::string_view name, double value, double error,
                       std::string_view title = "", bool varies = false) {
    row.push_back({value, error});
    if (is_first) columns_.push_back({std::string(name), std::string(title), varies});
  };
  if (has_times_) add("t", solution.time(), 0);
  const std::string& u = solution.names()[0];
  const double error = solution.report().error_estimate;
  const auto [left, right, flux_error] =
      has_points_ ? values.fluxes[point] : EquationSolution::Flux();
  if (has_points_) {
    const double x = result.points[point];
    add(solution.variable(), x, 0);
    add(u, values.u[0][point], error, u, true);
    add(slope_name(u), values.du[point], needs_errors_ ? slope_error(solution.function(u), x) : 0);
    if (const auto [integral, min, max] = values.summary; !solution.is_complex()) {
      add("flux_left", left, flux_error, "Flux", true);
      add("flux_right", right, flux_error);
      add("integral", integral, error * result.range.width(), is_first ? "Integral of " + u : "");
      add("min", min, error);
      add("max", max, error);
    }
    for (std::size_t j = 1; j < values.u.size(); ++j)
      add(solution.names()[j], values.u[j][point], solution.error_estimate(solution.names()[j]),
          solution.names()[j], true);
  }
  // The unknown numbers go in the order in which they were given.
  std::vector numbers = numbers_of(solution);
  std::ranges::stable_sort(numbers, {}, [&](const EquationSolution::Constant& number) {
    return std::ranges::find(typed_constants_, number.name,
                             [](const std::string& text) { return parse_assignment(text).first; }) -
           typed_constants_.begin();
  });
  for (const auto& [name, value, own_error] : numbers) add(name, value, own_error, name);
  if (has_stop_)
    add("stopped_at", result.stopped_at.value_or(internal::not_a_number),
        result.stop_error_estimate, "Time of the stop");
  if (has_points_) add("error_estimate", error, error / 10);
  if (has_points_ && !solution.is_complex())
    add("flux_error_estimate", flux_error, flux_error / 10);
  return row;
}

void SweepTable::add(std::vector<double> values, const char* status, const SolveResult* result) {
  Run& run = runs_.emplace_back(Run{std::move(values), status, {}});
  if (result == nullptr) return;
  for (const auto& [eigenvalue, error, own] : result->modes) {
    columns_ = {{"mode", ""},
                {eigenvalue_, "Eigenvalues", true},
                {"im(" + eigenvalue_ + ")", "Their imaginary parts", true},
                {"error_estimate", ""}};
    run.rows.push_back({{static_cast<double>(++run.n_last)},
                        {eigenvalue.real(), error},
                        {eigenvalue.imag(), error},
                        {error, error / 10}});
    has_imaginary_parts_ |= std::abs(eigenvalue.imag()) > 10 * error;
  }
  if (!result->modes.empty()) return;
  run.n_last = has_points_ ? result->points.size() : 1;
  for (const SolutionValues* own : all_values(*result))
    for (std::size_t point = 0; point < run.n_last; ++point)
      run.rows.push_back(row_of(*result, *own, point));
}

report::Table SweepTable::formatted(bool is_for_a_file) const {
  NumberTable numbers;
  // A parameter may have the name of a column.
  for (const std::string& name : swept_)
    numbers.columns.push_back(
        std::ranges::count(columns_, name, &Column::name) > 0 || name == "status" ? "param_" + name
                                                                                  : name);
  for (const Column& column : columns_) numbers.columns.push_back(column.name);
  std::vector<const char*> statuses{"status"};
  for (const Run& run : runs_)
    for (std::size_t i = 0; i < std::max<std::size_t>(run.rows.size(), 1); ++i) {
      NumberTable::Row& row = numbers.rows.emplace_back();
      for (const double value : run.values) row.push_back({value});
      if (!run.rows.empty()) row.insert(row.end(), run.rows[i].begin(), run.rows[i].end());
      row.resize(numbers.columns.size(), {internal::not_a_number});
      statuses.push_back(run.status);
    }
  if (has_imaginary_parts_)
    numbers.columns[swept_.size() + imaginary_column - 1] = "re(" + eigenvalue_ + ")";
  report::Table table = numbers.formatted(is_for_a_file, sweep_digits);
  for (std::size_t i = 0; i < table.size(); ++i) {
    table[i].emplace_back(statuses[i]);
    if (!eigenvalue_.empty() && !has_imaginary_parts_)
      table[i].erase(table[i].begin() +
                     static_cast<std::ptrdiff_t>(swept_.size() + imaginary_column));
  }
  return table;
}

report::Panel SweepTable::against_parameter(const std::vector<const Run*>& runs,
                                            std::size_t column) const {
  const auto& [name, title, varies] = columns_[column];
  const Run& model = *std::ranges::max(runs, {}, &Run::n_last);
  const std::size_t place = has_times_ ? 1 : 0;
  const auto entry = [](const Run& run, std::size_t point, std::size_t own) {
    return point < run.n_last ? run.rows[run.rows.size() - run.n_last + point][own].value
                              : internal::not_a_number;
  };
  report::Panel panel{.title = title + (varies && eigenvalue_.empty() ? " at each point" : ""),
                      .x_label = swept_[0],
                      .y_label = name == "flux_left" ? "flux" : name};
  std::set<std::size_t> points = spread_over(varies ? model.n_last : 1);
  for (std::size_t point = 0; !eigenvalue_.empty() && point < model.n_last; ++point)
    points.insert(point);
  for (const std::size_t point : points) {
    report::Series& series = panel.series.emplace_back(
        report::Series{.style = runs.size() > few_runs ? report::Series::Style::line
                                                       : report::Series::Style::line_and_points});
    bool moves = false;
    for (const Run* run : runs) {
      series.x.push_back(run->values[0]);
      series.y.push_back(entry(*run, point, column));
      moves |= point < run->n_last && entry(*run, point, place) != entry(model, point, place);
    }
    if (varies && points.size() <= max_curves)
      series.label =
          moves ? fmt::format("point {}", point + 1)
                : fmt::format("{} = {:g}", columns_[place].name, entry(model, point, place));
  }
  if (!eigenvalue_.empty()) panel.height = 1.5;
  return panel;
}

/// At the last of the points.
report::Panel SweepTable::against_time(const std::vector<const Run*>& runs,
                                       std::size_t column) const {
  const auto& [name, title, varies] = columns_[column];
  report::Panel panel{.title = title, .x_label = "t", .y_label = name};
  for (const std::size_t k : spread_over(runs.size())) {
    const Run& run = *runs[k];
    if (run.rows.empty()) continue;
    if (varies)
      panel.title =
          fmt::format("{} at {} = {:g}", title, columns_[1].name, run.rows.back()[1].value);
    report::Series& series = panel.series.emplace_back(
        report::Series{.label = fmt::format("{} = {:.6g}", swept_[0], run.values[0])});
    for (std::size_t i = run.n_last - 1; i < run.rows.size(); i += run.n_last) {
      series.x.push_back(run.rows[i][0].value);
      series.y.push_back(run.rows[i][column].value);
    }
  }
  return panel;
}

report::Plot SweepTable::plot() const {
  std::vector<const Run*> runs;
  runs.reserve(runs_.size());
  for (const Run& run : runs_) runs.push_back(&run);
  std::ranges::stable_sort(runs, {}, &Run::values);
  report::Plot plot;
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    const std::string& name = columns_[column].name;
    const bool may_be_empty = name == "flux_left";
    if (!eigenvalue_.empty() && column == imaginary_column && !has_imaginary_parts_) continue;
    if (columns_[column].title.empty() || std::ranges::all_of(runs_, [&](const Run& run) {
          return std::ranges::all_of(run.rows, [&](const NumberTable::Row& row) {
            return std::isnan(row[column].value) || (may_be_empty && row[column].value == 0);
          });
        }))
      continue;
    if (has_times_ && name != "flux_left" && name != "integral" && name != "stopped_at")
      plot.push_back(against_time(runs, column));
    plot.push_back(against_parameter(runs, column));
  }
  return plot;
}

}  // namespace primitiva::commands
