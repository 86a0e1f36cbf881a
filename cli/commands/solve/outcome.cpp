#include "cli/commands/solve/outcome.h"

#include <fmt/format.h>

#include "cli/commands/solve/plots.h"
#include "core/text.h"
#include "report/gnuplot.h"
#include "report/table.h"
#include "solver/field/solution_files.h"

namespace primitiva::cli {
namespace {

/// The flux has a column if it is not 0, and two if it jumps.
std::string values_table(const Outcome& outcome) {
  const auto& [left, right, error, is_poor] = outcome.fluxes;
  const bool jumps = left != right;
  const bool has_flux = jumps || error != 0 || std::ranges::count(left, 0.0) < std::ssize(left);
  report::Table table{
      {"x", outcome.name, outcome.name + "'", jumps ? "flux left" : "flux", "flux right"}};
  const auto text = [](double value) { return fmt::format("{:.15g}", value); };
  for (std::size_t i = 0; i < outcome.points.size(); ++i) {
    const double x = outcome.points[i];
    table.push_back({fmt::format("{:.12g}", x), text(outcome.solution(x)),
                     text(outcome.solution.derivative(x)), text(left[i]), text(right[i])});
  }
  for (auto& row : table) row.resize(jumps ? 5 : has_flux ? 4 : 3);
  return report::as_text(table);
}

std::string text_of(const Outcome& outcome) {
  const Json& data = outcome.reply.data;
  const auto number = [&](const char* key) { return data[key].get<double>(); };
  std::string text = fmt::format(
      "{} nodes, degree {}, loads by {}\nerror estimate  {:.2g}", data["nodes"].dump(),
      data["degree"].dump(), data["integrator_used"].get<std::string>(), number("error_estimate"));
  if (outcome.fluxes.error != 0)
    text += fmt::format("; of the flux alpha u', {:.2g}", outcome.fluxes.error);
  if (outcome.exact) text += fmt::format("\nerror at nodes  {:.2g}", number("max_error"));
  if (data.contains("l2_error"))
    text += fmt::format("; anywhere, {:.2g}; in L2, {:.2g}", number("max_error_anywhere"),
                        number("l2_error"));
  const auto time = [&](const char* key) { return report::format_seconds(data["seconds"][key]); };
  return text +
         fmt::format(
             "\n{} from {:.12g} to {:.12g}; its integral is {:.12g}\n"
             "set-up {}, loads {}, matrix {}, solve {}, estimate {}; once per process {}\n\n{}",
             outcome.name, number("min"), number("max"), number("integral"), time("setup"),
             time("load"), time("matrix"), time("solve"),
             report::format_seconds(number("estimate_seconds")),
             report::format_seconds(number("once_seconds")), values_table(outcome));
}

}  // namespace

bool names_a_vtu(const std::filesystem::path& path) {
  return internal::lower_case(path.extension().string()) == ".vtu";
}

void merge_into(Reply& reply, const Reply& own) {
  reply.shortfall = own.shortfall;
  reply.data.update(own.data);
  reply.warnings.insert(reply.warnings.end(), own.warnings.begin(), own.warnings.end());
}

void deliver(const Arguments& arguments, const Outcome& outcome, const std::string& x_name,
             Reply& reply) {
  if (!arguments.flag("json")) reply.text = text_of(outcome);
  merge_into(reply, outcome.reply);
  if (const auto out = arguments.path("out"))
    internal::write_solution(outcome.solution, outcome.name, names_a_vtu(*out), *out);
  if (const auto plot = arguments.path("plot")) {
    Plotted u = plotted(outcome.solution);
    u.name = outcome.name;
    report::draw(solution_plot({u}, outcome.exact, x_name), *plot, reply.warnings);
  }
}

SweepRun for_sweep(Outcome outcome, SweepNeeds needs) {
  SweepRun run{std::move(outcome.reply), outcome.name};
  const auto& [integral, min, max] = outcome.summary;
  for (std::size_t i = 0; needs.rows && i < outcome.points.size(); ++i) {
    const double x = outcome.points[i];
    run.rows.push_back({x, outcome.solution(x), outcome.solution.derivative(x),
                        outcome.fluxes.left[i], outcome.fluxes.right[i], integral, min, max,
                        outcome.solution.report().error_estimate, outcome.fluxes.error});
  }
  if (needs.curve) run.curve = curve_of(plotted(outcome.solution));
  return run;
}

}  // namespace primitiva::cli
