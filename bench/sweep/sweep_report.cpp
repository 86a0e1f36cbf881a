#include "bench/sweep/sweep_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "bench/break_even/curves.h"

namespace primitiva::bench {
namespace {

std::string format_count(std::optional<double> count, std::string_view otherwise) {
  if (!count) return std::string(otherwise);
  return *count < 1e6 ? fmt::format("{:.0f}", *count) : fmt::format("{:.2g}", *count);
}

double height_at(const report::Series& series, double x) {
  const auto after = static_cast<std::size_t>(
      std::lower_bound(series.x.begin() + 1, series.x.end() - 1, x) - series.x.begin());
  return std::lerp(series.y[after - 1], series.y[after],
                   (x - series.x[after - 1]) / (series.x[after] - series.x[after - 1]));
}

std::string label_of(const Sweep::Entry& entry) {
  return entry.used == entry.result.name ? entry.result.name
                                         : fmt::format("{} (as {})", entry.result.name, entry.used);
}

report::Panel curves(const Sweep& sweep, bool whole, const std::string& subject) {
  report::Panel panel{
      .title = fmt::format("{}: {}, set-up included", subject, whole ? "whole solve" : "loads"),
      .x_label = "nodes",
      .y_label = "seconds",
      .log_x = true,
      .log_y = true};
  for (const Sweep::Entry& entry : sweep.entries) {
    const Curves own = curves_of(entry.result, entry.result, whole);
    panel.series.push_back(
        {label_of(entry), own.nodes, own.ours, report::Series::Style::line_and_points});
    for (const Contest& contest : sweep.contests)
      if (const auto nodes = whole ? contest.measured_whole : contest.loads.measured;
          nodes && contest.ours == entry.result.name && contest.ours == sweep.contests.front().ours)
        panel.markers.push_back({*nodes, height_at(panel.series.back(), *nodes),
                                 fmt::format("{}: {}", contest.against, format_count(nodes, ""))});
  }
  return panel;
}

}  // namespace

report::Table runs_table(const Sweep& sweep) {
  report::Table table{{"nodes", "integrator", "set-up", "loads", "spread",
                       sweep.solves ? "whole solve" : "first fill", "spread", "max error"}};
  for (const auto& [entry, run] : sweep.rows())
    table.push_back(
        {std::to_string(run->nodes), label_of(*entry), report::format_seconds(run->setup.median),
         report::format_seconds(run->load.median), fmt::format("{:.0f}%", 100 * run->load.spread),
         report::format_seconds(run->total.median), fmt::format("{:.0f}%", 100 * run->total.spread),
         fmt::format("{:.1e}", run->max_error)});
  return table;
}

std::string_view name_of(BreakEven::Outcome outcome) {
  constexpr std::array<std::string_view, 4> names{"always", "never", "crossing", "mixed"};
  return names.at(static_cast<std::size_t>(outcome));
}

report::Table break_even_table(const Sweep& sweep) {
  report::Table table{{"n_critical of", "against", "m", "T", "t", "ε", "predicted", "measured",
                       "once", "with the start"}};
  for (const Contest& contest : sweep.contests)
    table.push_back(
        {label_of(*std::ranges::find(sweep.entries, contest.ours,
                                     [](const Sweep::Entry& entry) { return entry.result.name; })),
         contest.against, std::to_string(Contest::m), report::format_seconds(contest.training),
         report::format_seconds(contest.quadrature), report::format_seconds(contest.epsilon),
         format_count(contest.loads.predicted, "never"),
         format_count(contest.loads.measured, name_of(contest.loads.outcome)),
         report::format_seconds(contest.once_seconds),
         format_count(contest.loads.predicted_cold, "never")});
  return table;
}

report::Plot break_even_plot(const Sweep& sweep, const std::string& subject) {
  if (!sweep.solves) return {curves(sweep, false, subject)};
  return {curves(sweep, false, subject), curves(sweep, true, subject)};
}

}  // namespace primitiva::bench
