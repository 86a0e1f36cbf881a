#include "cli/commands/solve/plots.h"

#include <fmt/format.h>

#include "core/intervals.h"
#include "report/figures.h"
#include "solver/linear/fem/operator.h"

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

report::Series curve_within(const Plotted& function, Interval range) {
  const auto all = function.nodes;
  const std::span nodes(std::ranges::lower_bound(all, range.lo),
                        std::ranges::upper_bound(all, range.hi));
  std::vector<double> x = internal::even_steps(range, max_shown);
  const std::size_t n_inner = nodes.size() > max_shown ? 1 : 2 * function.degree - 1;
  x.reserve(x.size() + n_inner * nodes.size());
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i)
    for (std::size_t j = 0; j < n_inner; ++j)
      x.push_back(
          std::lerp(nodes[i], nodes[i + 1], static_cast<double>(j) / static_cast<double>(n_inner)));
  std::inplace_merge(x.begin(), x.begin() + max_shown, x.end());
  x.erase(std::unique(x.begin(), x.end()), x.end());
  std::vector<double> u(x.size());
  std::ranges::transform(x, u.begin(), function.at);
  return report::thinned(x, u);
}

std::optional<Interval> find_layer(const report::Series& u) {
  const auto slope = [&](std::size_t i) {
    return std::abs((u.y[i + 1] - u.y[i]) / (u.x[i + 1] - u.x[i]));
  };
  const double range = std::ranges::max(u.y) - std::ranges::min(u.y);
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

report::Panel panel_of(report::Series u, const std::string& name,
                       const std::optional<Integrand>& exact, std::string title) {
  report::Panel panel{.title = std::move(title), .y_label = name, .series = {u}};
  if (exact) {
    (*exact)(u.x, u.y);
    panel.series[0].label = "computed";
    panel.series.push_back({"exact", u.x, u.y, report::Series::Style::dashes});
  }
  return panel;
}

report::Series cell_widths(std::span<const double> nodes, Interval range) {
  report::Series widths;
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i) {
    if (nodes[i + 1] <= range.lo || nodes[i] >= range.hi) continue;
    widths.x.insert(widths.x.end(),
                    {std::max(nodes[i], range.lo), std::min(nodes[i + 1], range.hi)});
    widths.y.insert(widths.y.end(), 2, nodes[i + 1] - nodes[i]);
  }
  return report::thinned(widths.x, widths.y);
}

}  // namespace

Plotted plotted(const Solution& solution) {
  return {"u", std::cref(solution), solution.mesh().nodes(), solution.degree(),
          solution.mesh().domain()};
}

report::Series curve_of(const Plotted& function) { return curve_within(function, function.range); }

report::Plot solution_plot(const std::vector<Plotted>& functions,
                           const std::optional<Integrand>& exact, const std::string& x_name) {
  const Plotted& first = functions.front();
  const std::string about_mesh =
      fmt::format("Mesh: {} cells of degree {}", first.nodes.size() - 1, first.degree);
  const bool is_even = internal::is_even(Mesh({first.nodes.begin(), first.nodes.end()}));
  const report::Series u = curve_of(first);
  report::Plot plot{panel_of(u, first.name, exact,
                             is_even ? fmt::format("Solution. {}, even", about_mesh) : "Solution")};
  if (const auto layer = find_layer(u)) {
    plot.push_back(
        panel_of(curve_within(first, *layer), first.name, exact, "Close-up of the steepest layer"));
    plot.back().height = 0.8;
  }
  for (const Plotted& other : std::span(functions).subspan(1))
    plot.push_back(panel_of(curve_of(other), other.name, std::nullopt, other.name));
  if (!is_even)
    plot.push_back({.title = about_mesh,
                    .y_label = "cell width",
                    .log_y = true,
                    .series = {cell_widths(first.nodes, first.range)},
                    .height = 0.55});
  for (report::Panel& panel : plot) panel.x_label = x_name;
  return plot;
}

}  // namespace primitiva::cli
