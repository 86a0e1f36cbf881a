#include "cli/commands/solve/plots.h"

#include <fmt/format.h>

#include "integrators/core/intervals.h"
#include "report/figures.h"
#include "solver/fem/operator.h"

namespace primitiva::cli {
namespace {

constexpr std::size_t max_shown = 1000;
/// A layer reaches as far as the slope keeps this share of its largest. It gets a close-up if it
/// takes under the second share of the domain, and u changes in it by the third share of its range.
constexpr double layer_slope = 0.01;
constexpr double thin_share = 0.05;
constexpr double telling_share = 0.05;
/// u is flat if it varies by less than this share of itself.
constexpr double flat_share = 1e-12;

report::Series curve_within(const Solution& solution, Interval range) {
  const auto all = solution.mesh().nodes();
  const std::span nodes(std::ranges::lower_bound(all, range.lo),
                        std::ranges::upper_bound(all, range.hi));
  std::vector<double> x = internal::even_steps(range, max_shown);
  const std::size_t n_inner = nodes.size() > max_shown ? 1 : 2 * solution.degree() - 1;
  x.reserve(x.size() + n_inner * nodes.size());
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i)
    for (std::size_t j = 0; j < n_inner; ++j)
      x.push_back(
          std::lerp(nodes[i], nodes[i + 1], static_cast<double>(j) / static_cast<double>(n_inner)));
  std::inplace_merge(x.begin(), x.begin() + max_shown, x.end());
  x.erase(std::unique(x.begin(), x.end()), x.end());
  std::vector<double> u(x.size());
  std::ranges::transform(x, u.begin(), std::cref(solution));
  return report::thinned(x, u);
}

std::optional<Interval> find_layer(const report::Series& u, const internal::Summary& summary) {
  const auto slope = [&](std::size_t i) {
    return std::abs((u.y[i + 1] - u.y[i]) / (u.x[i + 1] - u.x[i]));
  };
  const double range = summary.max - summary.min;
  // The steepest of the steps that are more than round-off.
  std::optional<std::size_t> steepest;
  for (std::size_t i = 0; i + 1 < u.x.size(); ++i)
    if (std::abs(u.y[i + 1] - u.y[i]) >
            std::max(layer_slope * range, flat_share * std::abs(u.y[i])) &&
        (!steepest || slope(i) > slope(*steepest)))
      steepest = i;
  if (!steepest) return std::nullopt;
  std::size_t first = *steepest;
  std::size_t last = *steepest + 1;
  while (first > 0 && slope(first - 1) > layer_slope * slope(*steepest)) --first;
  while (last + 1 < u.x.size() && slope(last) > layer_slope * slope(*steepest)) ++last;
  const double width = u.x[last] - u.x[first];
  if (width > thin_share * (u.x.back() - u.x.front()) ||
      std::abs(u.y[last] - u.y[first]) < telling_share * range)
    return std::nullopt;
  return Interval{std::max(u.x[first] - width, u.x.front()),
                  std::min(u.x[last] + width, u.x.back())};
}

report::Panel panel_of(report::Series u, const std::optional<Integrand>& exact, std::string title) {
  report::Panel panel{.title = std::move(title), .y_label = "u", .series = {u}};
  if (exact) {
    (*exact)(u.x, u.y);
    panel.series[0].label = "computed";
    panel.series.push_back({"exact", u.x, u.y, report::Series::Style::dashes});
  }
  return panel;
}

report::Series cell_widths(const Mesh& mesh) {
  report::Series widths;
  const auto nodes = mesh.nodes();
  for (std::size_t i = 0; i < mesh.n_cells(); ++i) {
    widths.x.insert(widths.x.end(), {nodes[i], nodes[i + 1]});
    widths.y.insert(widths.y.end(), 2, nodes[i + 1] - nodes[i]);
  }
  return report::thinned(widths.x, widths.y);
}

}  // namespace

report::Series curve_of(const Solution& solution) {
  return curve_within(solution, solution.mesh().domain());
}

report::Plot solution_plot(const Outcome& outcome, const std::string& x_name) {
  const Solution& solution = outcome.solution;
  const Mesh& mesh = solution.mesh();
  const std::string about_mesh =
      fmt::format("Mesh: {} cells of degree {}", mesh.n_cells(), solution.degree());
  const bool is_even = internal::is_even(mesh);
  const report::Series u = curve_of(solution);
  report::Plot plot{panel_of(u, outcome.exact,
                             is_even ? fmt::format("Solution. {}, even", about_mesh) : "Solution")};
  if (const auto layer = find_layer(u, outcome.summary)) {
    plot.push_back(
        panel_of(curve_within(solution, *layer), outcome.exact, "Close-up of the steepest layer"));
    plot.back().height = 0.8;
  }
  if (!is_even)
    plot.push_back({.title = about_mesh,
                    .y_label = "cell width",
                    .log_y = true,
                    .series = {cell_widths(mesh)},
                    .height = 0.55});
  for (report::Panel& panel : plot) panel.x_label = x_name;
  return plot;
}

}  // namespace primitiva::cli
