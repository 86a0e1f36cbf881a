#include "cli/commands/solve/typed_outcome.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/commands/solve/outcome.h"
#include "cli/commands/solve/typed_plots.h"
#include "core/intervals.h"
#include "core/text.h"
#include "report/gnuplot.h"
#include "report/table.h"
#include "solver/field/series_files.h"

namespace primitiva::cli {
namespace {

using internal::typed::Flux;
using internal::typed::System;
using internal::typed::SystemSolution;
using internal::typed::Unknown;

std::vector<double> values_of(const SystemSolution& answer, unsigned unknown, unsigned order,
                              std::span<const double> points) {
  std::vector<double> values;
  values.reserve(points.size());
  for (const double x : points) values.push_back(answer.at(unknown, order, x));
  return values;
}

double constant_of(const SystemSolution& answer, unsigned unknown) {
  return answer.at(unknown, 0, answer.profile.range().lo);
}

void add_values(const SystemSolution& answer, std::span<const double> points, Json& data) {
  const System& system = *answer.system;
  for (unsigned j = 0; j < system.n_functions; ++j)
    data["solution"][system.unknowns[j].name] = values_of(answer, j, 0, points);
  data["u"] = values_of(answer, 0, 0, points);
  data["du"] = values_of(answer, 0, 1, points);
  data["error_estimate"] = answer.errors[0];
  std::vector<double> left;
  std::vector<double> right;
  double error = 0;
  for (const double x : points) {
    const Flux flux = answer.flux_at(x);
    left.push_back(flux.left);
    right.push_back(flux.right);
    error = internal::max_or_nan(error, flux.error);
  }
  data["flux_left"] = left;
  data["flux_right"] = right;
  data["flux_error_estimate"] = error;
  const auto [integral, min, max] = answer.summary(0);
  data["integral"] = integral;
  data["min"] = min;
  data["max"] = max;
}

/// The flux may be 0 at all of the points, or be only the round-off in a constant.
bool is_poor(const SystemSolution& answer, double flux_error) {
  constexpr double acceptable_share = 0.05;
  for (const double x : answer.profile.nodes)
    if (flux_error <= acceptable_share * std::abs(answer.flux_at(x).left)) return false;
  const auto [integral, min, max] = answer.summary(0);
  return acceptable_share * (max - min) > answer.errors[0];
}

void add_true_errors(const SystemSolution& answer, const Integrand& exact, Json& data) {
  const internal::typed::Profile& profile = answer.profile;
  const internal::GaussRule& rule = internal::gauss_rule(2 * profile.layout.degree + 8);
  // The exact formula may be 0/0 at a node.
  double at_nodes = 0;
  for (const double x : profile.nodes)
    at_nodes = std::fmax(at_nodes, std::abs(profile.at(0, 0, x) - exact(x)));
  double anywhere = at_nodes;
  double squares = 0;
  std::vector<double> x(rule.points.size());
  std::vector<double> truth(x.size());
  for (std::size_t i = 0; i < profile.n_cells(); ++i) {
    const auto series = profile.series(0, 0, i);
    std::ranges::transform(rule.points, x.begin(),
                           [&](double s) { return internal::from_local(profile.cell(i), s); });
    exact(x, truth);
    for (std::size_t q = 0; q < x.size(); ++q) {
      const double error = std::abs(series(internal::to_local(profile.cell(i), x[q])) - truth[q]);
      anywhere = internal::max_or_nan(anywhere, error);
      squares += 0.5 * profile.cell(i).width() * rule.weights[q] * error * error;
    }
  }
  data["max_error"] = at_nodes;
  data["max_error_anywhere"] = anywhere;
  data["l2_error"] = std::sqrt(squares);
}

/// The flux has a column if it is not 0, and two if it jumps.
std::string values_table(std::span<const SystemSolution> answers, std::span<const double> points) {
  const System& system = *answers.back().system;
  report::Table table{{"t", "x"}};
  for (const Unknown& unknown : std::span(system.unknowns).first(system.n_functions))
    table[0].insert(table[0].end(), {unknown.name, unknown.name + "'"});
  bool has_flux = false;
  bool jumps = false;
  std::vector<double> values(2 * system.n_functions);
  for (const SystemSolution& answer : answers)
    for (const double x : points) {
      auto& row = table.emplace_back(
          std::vector{fmt::format("{:.12g}", answer.t), fmt::format("{:.12g}", x)});
      answer.fill_columns(x, values);
      const Flux flux = answer.flux_at(x);
      has_flux |= flux.left != 0 || flux.right != 0;
      jumps |= flux.left != flux.right;
      for (const double value : values) row.push_back(fmt::format("{:.12g}", value));
      row.insert(row.end(),
                 {fmt::format("{:.12g}", flux.left), fmt::format("{:.12g}", flux.right)});
    }
  table[0].insert(table[0].end(), {jumps ? "flux left" : "flux", "flux right"});
  for (auto& row : table) {
    row.resize(row.size() - (jumps ? 0 : has_flux ? 1 : 2));
    if (!system.has_time) row.erase(row.begin());
  }
  return report::as_text(table);
}

std::string text_of(const TypedOutcome& outcome) {
  const SystemSolution& answer = outcome.history.answers.back();
  const System& system = *answer.system;
  const Json& data = outcome.reply.data;
  const auto number = [&](const char* key) { return data[key].get<double>(); };
  const auto used = data["integrator_used"].get<std::string>();
  std::string text = fmt::format("{} nodes, degree {}, {} {}{}\nerror estimate",
                                 data["nodes"].dump(), data["degree"].dump(), answer.iterations,
                                 system.has_time ? "steps in time" : "Newton steps",
                                 used == "none" ? "" : ", loads by " + used);
  std::string constants;
  for (unsigned j = 0; j < system.unknowns.size(); ++j) {
    const Unknown& unknown = system.unknowns[j];
    if (unknown.is_named())
      text += fmt::format("{} {} {:.2g}", j == 0 ? " " : ",", unknown.name, answer.errors[j]);
    if (unknown.kind == Unknown::Kind::constant)
      constants += fmt::format("{} = {:.12g}\n", unknown.name, constant_of(answer, j));
  }
  double flux_error = 0;
  for (const double x : outcome.points) flux_error = std::max(flux_error, answer.flux_at(x).error);
  if (flux_error > 0) text += fmt::format(", flux {:.2g}", flux_error);
  if (outcome.exact)
    text += fmt::format("\nerror at nodes  {:.2g}; anywhere, {:.2g}; in L2, {:.2g}",
                        number("max_error"), number("max_error_anywhere"), number("l2_error"));
  text += fmt::format("\n{} from {:.12g} to {:.12g}", system.unknowns[0].name, number("min"),
                      number("max"));
  if (std::isfinite(system.domain.width()))
    text += fmt::format("; its integral is {:.12g}", number("integral"));
  const auto time = [&](const char* key) { return report::format_seconds(data["seconds"][key]); };
  return text +
         fmt::format(
             "\nset-up {}, loads {}, matrix {}, solve {}, estimate {}; once per process {}\n{}\n{}",
             time("setup"), time("load"), time("matrix"), time("solve"),
             report::format_seconds(number("estimate_seconds")),
             report::format_seconds(number("once_seconds")), constants,
             values_table(outcome.history.answers, outcome.points));
}

}  // namespace

bool names_a_series(const std::filesystem::path& path) {
  return internal::lower_case(path.extension().string()) == ".pvd";
}

void TypedOutcome::describe(const SetUp& set_up, std::size_t n_shown) {
  const SystemSolution& answer = history.answers.back();
  const System& system = *answer.system;
  reply = {.shortfall = answer.report.message, .warnings = answer.warnings};
  Json& data = reply.data;
  data["nodes"] = answer.profile.nodes.size();
  data["degree"] = answer.profile.layout.degree;
  data["integrator"] = set_up.integrator;
  data["integrator_used"] = set_up.integrator_used;
  data["x"] = points;
  add_values(answer, points, data);
  if (const double error = data["flux_error_estimate"];
      error != 0 && reply.shortfall.empty() && is_poor(answer, error))
    reply.warnings.push_back(
        fmt::format("{} holds, but the flux is known only to {:.2g}, which is a large part of it",
                    system.unknowns[0].name, error));
  data["unknowns"] = Json::object();
  for (unsigned j = 0; j < system.unknowns.size(); ++j) {
    const Unknown& unknown = system.unknowns[j];
    if (unknown.kind == Unknown::Kind::constant)
      data["unknowns"][unknown.name] = constant_of(answer, j);
    if (unknown.is_named()) data["error_estimates"][unknown.name] = answer.errors[j];
  }
  data["iterations"] = answer.iterations;
  for (const SystemSolution& own : history.answers) {
    if (!lists_times || (own.t == answer.t && !lists_last)) continue;
    Json entry{{"t", own.t}};
    add_values(own, points, entry);
    data["history"].push_back(std::move(entry));
  }
  data["max_error"] = Json();
  if (exact) add_true_errors(answer, *exact, data);
  const SolveSeconds& seconds = answer.report.seconds;
  data["seconds"] = {{"setup", set_up.seconds},
                     {"load", seconds.load},
                     {"matrix", seconds.matrix},
                     {"solve", seconds.solve}};
  data["estimate_seconds"] = seconds.estimate;
  data["once_seconds"] = set_up.once_seconds + history.once_seconds;
  if (points.empty() && n_shown > 0)
    points = internal::even_steps(telling_range(history.answers), n_shown);
}

void TypedOutcome::deliver(const Arguments& arguments, Reply& whole) const {
  if (!arguments.flag("json")) whole.text = text_of(*this);
  merge_into(whole, reply);
  const SystemSolution& last = history.answers.back();
  if (const auto out = arguments.path("out")) {
    if (!last.system->has_time || (names_a_vtu(*out) && !lists_times))
      last.write(*out, names_a_vtu(*out));
    else if (names_a_vtu(*out) || names_a_series(*out))
      write_series(lists_times ? history.answers : history.frames, *out);
    else
      write_history(history.answers, *out);
  }
  if (const auto plot = arguments.path("plot"))
    report::draw(
        last.system->has_time ? history_plot(history, lists_times) : answer_plot(last, exact),
        *plot, whole.warnings);
}

SweepRun TypedOutcome::for_sweep(SweepNeeds needs) const {
  const SystemSolution& answer = history.answers.back();
  const System& system = *answer.system;
  SweepRun run{reply, system.unknowns[0].name};
  if (needs.rows && lists_times)
    run.reply.warnings.emplace_back("a sweep's table is for --until; --json has the other times");
  for (const Unknown& unknown : std::span(system.unknowns).subspan(1))
    if (unknown.is_named()) run.others.push_back(unknown.name);
  const auto [integral, min, max] = answer.summary(0);
  for (std::size_t i = 0; needs.rows && i < points.size(); ++i) {
    const double x = points[i];
    const Flux flux = answer.flux_at(x);
    auto& row = run.rows.emplace_back(std::vector{x, answer.at(0, 0, x), answer.at(0, 1, x),
                                                  flux.left, flux.right, integral, min, max});
    for (unsigned j = 1; j <= run.others.size(); ++j) row.push_back(answer.at(j, 0, x));
    row.insert(row.end(), {answer.errors[0], flux.error});
  }
  if (needs.curve) run.curve = curve_of(plotted(answer, 0, telling_range({&answer, 1})));
  return run;
}

}  // namespace primitiva::cli
