#include "bench/sweep_report.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace primitiva::bench {
namespace {

std::string format_count(std::optional<double> count, const char* otherwise) {
  if (!count) return otherwise;
  return *count < 1e6 ? fmt::format("{:.0f}", *count) : fmt::format("{:.2g}", *count);
}

double height_at(const Series& series, double x) {
  const auto after = static_cast<std::size_t>(
      std::lower_bound(series.x.begin() + 1, series.x.end() - 1, x) - series.x.begin());
  return std::lerp(series.y[after - 1], series.y[after],
                   (x - series.x[after - 1]) / (series.x[after] - series.x[after - 1]));
}

Panel curves(const Sweep& sweep, bool whole, const std::string& subject) {
  Panel panel{
      .title = fmt::format("{}: {}, set-up included", subject, whole ? "whole solve" : "loads"),
      .x_label = "nodes",
      .y_label = "seconds",
      .log_x = true,
      .log_y = true};
  for (const Run& run : sweep.runs) {
    auto series = std::ranges::find(panel.series, name_of(run.method), &Series::label);
    if (series == panel.series.end())
      series = panel.series.insert(
          series, {std::string(name_of(run.method)), {}, {}, Series::Style::line_and_points});
    series->x.push_back(static_cast<double>(run.nodes));
    series->y.push_back(whole ? run.total.median : run.setup.median + run.load.median);
  }
  for (const BreakEven& entry : sweep.break_even)
    if (const auto nodes = whole ? entry.measured_whole : entry.measured)
      panel.markers.push_back(
          {*nodes, height_at(panel.series.front(), *nodes),
           fmt::format("{}: {}", name_of(entry.against), format_count(nodes, ""))});
  return panel;
}

}  // namespace

Table runs_table(const Sweep& sweep) {
  Table table{
      {"nodes", "integrator", "set-up", "loads", "spread", "whole solve", "spread", "max error"}};
  for (const Run& run : sweep.runs)
    table.push_back(
        {std::to_string(run.nodes), std::string(name_of(run.method)),
         format_seconds(run.setup.median), format_seconds(run.load.median),
         fmt::format("{:.0f}%", 100 * run.load.spread), format_seconds(run.total.median),
         fmt::format("{:.0f}%", 100 * run.total.spread), fmt::format("{:.1e}", run.max_error)});
  return table;
}

Table break_even_table(const Sweep& sweep) {
  Table table{{"n_critical of", "against", "m", "T", "t", "ε", "predicted", "measured", "once",
               "with the start"}};
  for (const Method ours : {Method::dnni, Method::dnni_direct})
    for (const BreakEven& entry : ours == Method::dnni ? sweep.break_even : sweep.break_even_direct)
      table.push_back({std::string(name_of(ours)), std::string(name_of(entry.against)),
                       std::to_string(BreakEven::m), format_seconds(entry.training),
                       format_seconds(entry.quadrature), format_seconds(entry.epsilon),
                       format_count(entry.predicted(), "never"),
                       format_count(entry.measured, "no crossing"),
                       format_seconds(entry.once_seconds),
                       format_count(entry.predicted(entry.once_seconds), "never")});
  return table;
}

Plot break_even_plot(const Sweep& sweep, const std::string& subject) {
  return {curves(sweep, false, subject), curves(sweep, true, subject)};
}

}  // namespace primitiva::bench
