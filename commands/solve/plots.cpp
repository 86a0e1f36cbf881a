#include "commands/solve/plots.h"

#include <fmt/format.h>

#include "commands/solve/number_table.h"
#include "core/intervals.h"
#include "report/figures.h"

namespace primitiva::commands {
namespace {

constexpr std::size_t max_shown = 1000;
/// A layer reaches as far as the slope keeps this share of its largest.
constexpr double layer_slope = 0.01;
/// A layer gets a close-up if it takes under this share of the domain,
constexpr double thin_share = 0.05;
/// and if u changes in it by this share of its range.
constexpr double telling_share = 0.05;
/// A mesh is even if its cells' widths agree to this share.
constexpr double even_share = 1e-6;
/// A plot has colours for one more.
constexpr std::size_t max_profiles = 6;
constexpr std::size_t map_width = 200;
constexpr std::size_t least_map_times = 8;
/// Curves against t are drawn from the times that were asked for, if those are so many.
constexpr std::size_t least_curve_times = 40;
/// u is flat if it varies by less than this share of itself.
constexpr double flat_share = 1e-12;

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

/// A function as it is drawn: a real one, or the modulus of a complex one.
struct Drawn {
  double operator()(const EquationSolution& solution, double x) const {
    return solution.is_complex() ? std::abs(solution.complex_value(name, x))
                                 : solution.value(name, x);
  }

  report::Series curve(const EquationSolution& solution, Interval range) const {
    report::Series series =
        curve_of(solution.function(solution.is_complex() ? "re(" + name + ")" : name), range);
    for (std::size_t i = 0; solution.is_complex() && i < series.x.size(); ++i)
      series.y[i] = (*this)(solution, series.x[i]);
    return series;
  }

  std::string name;
  std::string label;
};

std::vector<Drawn> drawn_functions(const EquationSolution& solution) {
  std::vector<Drawn> all;
  for (const std::string& name : solution.names())
    if (!solution.is_complex())
      all.push_back({name, name});
    else if (const std::string whole = whole_name(name); name.starts_with("re("))
      all.push_back({whole, "|" + whole + "|"});
  return all;
}

report::Panel parts_panel(const EquationSolution& solution, const Drawn& u, Interval range,
                          std::string title) {
  report::Panel panel{
      .title = std::move(title), .x_label = solution.variable(), .y_label = u.name, .height = 1.2};
  for (const std::string& part : {"re(" + u.name + ")", "im(" + u.name + ")"})
    panel.series.emplace_back(curve_of(solution.function(part), range)).label = part;
  panel.series.emplace_back(u.curve(solution, range)).label = u.label;
  panel.series.back().style = report::Series::Style::dashes;
  return panel;
}

report::Plot curves_in_time(const SolveResult& result, const std::vector<EquationSolution>& shown,
                            const std::vector<double>& points) {
  const std::vector<EquationSolution>& solutions =
      shown.size() >= least_curve_times || result.frames.empty() ? shown : result.frames;
  const auto curve = [&](const auto& value) {
    report::Series series{.style = solutions.size() < least_curve_times
                                       ? report::Series::Style::line_and_points
                                       : report::Series::Style::line};
    for (const EquationSolution& solution : solutions) {
      series.x.push_back(solution.time());
      series.y.push_back(value(solution));
    }
    return series;
  };
  const EquationSolution& last = result.values.solution;
  report::Plot plot;
  for (const auto* numbers : {&last.reports(), &last.constants()})
    for (const EquationSolution::Constant& number : *numbers)
      plot.push_back({.title = number.name + " against t",
                      .y_label = number.name,
                      .series = {curve([&](const EquationSolution& own) {
                        return own.constant(number.name);
                      })}});
  for (const Drawn& u : points.empty() ? std::vector<Drawn>() : drawn_functions(last)) {
    report::Panel& panel =
        plot.emplace_back(report::Panel{.title = u.label + " at each point", .y_label = u.label});
    for (const std::size_t i : spread_over(points.size()))
      panel.series
          .emplace_back(curve([&](const EquationSolution& own) { return u(own, points[i]); }))
          .label = fmt::format("{} = {:g}", last.variable(), points[i]);
  }
  for (report::Panel& panel : plot) panel.x_label = "t";
  if (result.stopped_at && !plot.empty())
    plot[0].title += fmt::format(", until the stop at t = {:.6g}", *result.stopped_at);
  return plot;
}

}  // namespace

std::set<std::size_t> spread_over(std::size_t count) {
  std::set<std::size_t> indices;
  for (std::size_t i = 0; i < max_curves && count > 0; ++i)
    indices.insert(i * (count - 1) / (max_curves - 1));
  return indices;
}

report::Series curve_of(const Solution& function, Interval range) {
  const auto all = function.mesh().nodes();
  const std::span nodes(std::ranges::lower_bound(all, range.lo),
                        std::ranges::upper_bound(all, range.hi));
  std::vector<double> x = internal::even_steps(range, max_shown);
  const std::size_t n_inner = nodes.size() > max_shown ? 1 : 2 * function.degree() - 1;
  x.reserve(x.size() + n_inner * nodes.size());
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i)
    for (std::size_t j = 0; j < n_inner; ++j)
      x.push_back(
          std::lerp(nodes[i], nodes[i + 1], static_cast<double>(j) / static_cast<double>(n_inner)));
  std::inplace_merge(x.begin(), x.begin() + max_shown, x.end());
  x.erase(std::unique(x.begin(), x.end()), x.end());
  std::vector<double> u(x.size());
  std::ranges::transform(x, u.begin(), std::cref(function));
  return report::thinned(x, u);
}

report::Plot solution_plot(const SolveResult& result, const std::optional<Integrand>& exact,
                           const std::string& x_name) {
  const EquationSolution& solution = result.values.solution;
  if (solution.is_complex()) {
    report::Plot plot;
    for (const Drawn& u : drawn_functions(solution))
      plot.push_back(parts_panel(solution, u, result.range, u.name));
    return plot;
  }
  const std::string& name = solution.names()[0];
  const Solution& first = solution.function(name);
  const std::string about_mesh =
      fmt::format("Mesh: {} cells of degree {}", first.mesh().n_cells(), first.degree());
  const report::Series widths = cell_widths(first.mesh().nodes(), first.mesh().domain());
  const bool is_even = std::ranges::max(widths.y) <= (1 + even_share) * std::ranges::min(widths.y);
  const report::Series u = curve_of(first, result.range);
  report::Plot plot{panel_of(u, name, exact,
                             is_even ? fmt::format("Solution. {}, even", about_mesh) : "Solution")};
  if (const auto layer = find_layer(u)) {
    plot.push_back(
        panel_of(curve_of(first, *layer), name, exact, "Close-up of the steepest layer"));
    plot.back().height = 0.8;
  }
  for (const std::string& other : std::span(solution.names()).subspan(1))
    plot.push_back(
        panel_of(curve_of(solution.function(other), result.range), other, std::nullopt, other));
  if (!is_even)
    plot.push_back({.title = about_mesh,
                    .y_label = "cell width",
                    .log_y = true,
                    .series = {cell_widths(first.mesh().nodes(), result.range)},
                    .height = 0.55});
  for (report::Panel& panel : plot) panel.x_label = x_name;
  return plot;
}

report::Plot modes_plot(const SolveResult& result) {
  const EquationSolution& first = result.values.solution;
  const bool is_planar = std::ranges::any_of(
      result.modes, [](const Mode& mode) { return mode.eigenvalue.imag() != 0; });
  report::Series values{.style = report::Series::Style::points};
  for (const Mode& mode : result.modes) {
    values.x.push_back(is_planar ? mode.eigenvalue.real()
                                 : static_cast<double>(values.x.size() + 1));
    values.y.push_back(is_planar ? mode.eigenvalue.imag() : mode.eigenvalue.real());
  }
  report::Plot plot;
  const std::size_t count = std::min(result.modes.size(), first.is_complex() ? 3 : max_profiles);
  for (const Drawn& u : drawn_functions(first)) {
    if (!first.is_complex())
      plot.push_back({.title = "Modes of " + u.name,
                      .x_label = first.variable(),
                      .y_label = u.name,
                      .height = 1.4});
    for (std::size_t k = 0; k < count; ++k) {
      const auto& [eigenvalue, error, own] = result.modes[k];
      const std::string label =
          fmt::format("{}: {:.6g}{}", k + 1, eigenvalue.real(),
                      is_planar ? fmt::format("{:+.6g}i", eigenvalue.imag()) : "");
      if (first.is_complex())
        plot.push_back(parts_panel(own.solution, u, result.range, "Mode " + label));
      else
        plot.back().series.emplace_back(u.curve(own.solution, result.range)).label = label;
    }
  }
  if (result.modes.size() > 1)
    plot.push_back({.title = "Eigenvalues",
                    .x_label = is_planar ? "real part" : "mode",
                    .y_label = is_planar ? "imaginary part" : "eigenvalue",
                    .series = {values}});
  return plot;
}

report::Plot history_plot(const SolveResult& result, const std::vector<EquationSolution>& shown,
                          const std::vector<double>& points) {
  const EquationSolution& last = result.values.solution;
  const std::string& x = last.variable();
  report::Plot plot = curves_in_time(result, shown, points);
  for (const Drawn& u : drawn_functions(last)) {
    report::Panel profiles{
        .title = "Profiles of " + u.label, .x_label = x, .y_label = u.label, .height = 1.2};
    const std::size_t count = std::min(max_profiles, shown.size());
    for (std::size_t k = 0; k < count; ++k) {
      const EquationSolution& solution =
          shown[count == 1 ? 0 : k * (shown.size() - 1) / (count - 1)];
      profiles.series.emplace_back(u.curve(solution, result.range)).label =
          fmt::format("t = {:.6g}", solution.time());
    }
    report::Map map{.x = internal::even_steps(result.range, map_width)};
    for (const EquationSolution& frame : result.frames.empty() ? shown : result.frames) {
      map.y.push_back(frame.time());
      for (const double own : map.x) map.z.push_back(u(frame, own));
    }
    plot.push_back(std::move(profiles));
    if (last.is_complex())
      plot.push_back(
          parts_panel(last, u, result.range, fmt::format("{} at t = {:.6g}", u.name, last.time())));
    if (map.y.size() < least_map_times) continue;
    plot.push_back({.title = fmt::format("{} over {} and t", u.label, x),
                    .x_label = x,
                    .y_label = "t",
                    .map = std::move(map),
                    .height = 1.2});
  }
  return plot;
}

}  // namespace primitiva::commands
