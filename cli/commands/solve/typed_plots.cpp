#include "cli/commands/solve/typed_plots.h"

#include <fmt/format.h>

#include "core/intervals.h"

namespace primitiva::cli {
namespace {

using internal::typed::SystemSolution;

/// A function has come to its limit once it stays within this share of its range of it.
constexpr double visible_share = 5e-3;
/// A plot has colours for one more.
constexpr std::size_t max_profiles = 6;
constexpr std::size_t map_width = 200;

/// The outermost node, towards that end, before the function has come to its limit.
std::optional<double> last_change(const SystemSolution& answer, unsigned unknown, bool is_right) {
  const std::vector<double>& nodes = answer.profile.nodes;
  const unsigned order = answer.error_scales.grows[unknown] ? 1 : 0;
  std::vector<double> values(nodes.size());
  std::ranges::transform(nodes, values.begin(),
                         [&](double x) { return answer.at(unknown, order, x); });
  const auto [least, most] = std::ranges::minmax(values);
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    const std::size_t i = is_right ? nodes.size() - 1 - k : k;
    if (std::abs(values[i] - (is_right ? values.back() : values.front())) >
        visible_share * (most - least))
      return nodes[is_right ? i + 1 : i - 1];
  }
  return std::nullopt;
}

}  // namespace

Interval telling_range(std::span<const SystemSolution> answers) {
  const internal::typed::System& system = *answers.back().system;
  const Interval domain = system.domain;
  if (std::isfinite(domain.width())) return domain;
  Interval range{std::isfinite(domain.lo) ? domain.lo : internal::infinity,
                 std::isfinite(domain.hi) ? domain.hi : -internal::infinity};
  for (const SystemSolution& answer : answers)
    for (unsigned j = 0; j < system.n_functions; ++j) {
      range.lo = std::min(range.lo, last_change(answer, j, false).value_or(range.lo));
      range.hi = std::max(range.hi, last_change(answer, j, true).value_or(range.hi));
    }
  return range.lo < range.hi ? range : answers.back().profile.range();
}

Plotted plotted(const SystemSolution& answer, unsigned unknown, Interval range) {
  return {answer.system->unknowns[unknown].name,
          [&answer, unknown](double x) { return answer.at(unknown, 0, x); }, answer.profile.nodes,
          answer.profile.layout.degree, range};
}

report::Plot answer_plot(const SystemSolution& answer, const std::optional<Integrand>& exact) {
  const Interval range = telling_range({&answer, 1});
  std::vector<Plotted> functions;
  functions.reserve(answer.system->n_functions);
  for (unsigned j = 0; j < answer.system->n_functions; ++j)
    functions.push_back(plotted(answer, j, range));
  return solution_plot(functions, exact, "x");
}

report::Plot history_plot(const internal::typed::History& history, bool lists_times) {
  const std::vector<SystemSolution>& shown = lists_times ? history.answers : history.frames;
  const internal::typed::System& system = *shown.back().system;
  const Interval range = telling_range(history.frames);
  report::Plot plot;
  for (unsigned j = 0; j < system.n_functions; ++j) {
    const std::string& name = system.unknowns[j].name;
    report::Panel profiles{
        .title = "Profiles of " + name, .x_label = "x", .y_label = name, .height = 1.2};
    const std::size_t count = std::min(max_profiles, shown.size());
    for (std::size_t k = 0; k < count; ++k) {
      const SystemSolution& answer = shown[count == 1 ? 0 : k * (shown.size() - 1) / (count - 1)];
      profiles.series.push_back(curve_of(plotted(answer, j, range)));
      profiles.series.back().label = fmt::format("t = {:.6g}", answer.t);
    }
    report::Map map{.x = internal::even_steps(range, map_width)};
    for (const SystemSolution& frame : history.frames) {
      map.y.push_back(frame.t);
      for (const double x : map.x) map.z.push_back(frame.at(j, 0, x));
    }
    plot.push_back(std::move(profiles));
    plot.push_back({.title = name + " over x and t",
                    .x_label = "x",
                    .y_label = "t",
                    .map = std::move(map),
                    .height = 1.2});
  }
  return plot;
}

}  // namespace primitiva::cli
