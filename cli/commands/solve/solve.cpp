#include <fmt/format.h>

#include "cli/catalogue.h"
#include "cli/commands/solve/parameter_sweep.h"
#include "cli/commands/solve/plots.h"
#include "integrators/core/text.h"
#include "report/gnuplot.h"
#include "report/table.h"

namespace primitiva::cli {
namespace {

/// Without --at, the text shows u at this many points.
constexpr std::size_t n_shown = 5;

/// The flux has a column if it is not 0, and two if it jumps.
std::string values_table(const Outcome& outcome) {
  const auto& [left, right, error, is_poor] = outcome.fluxes;
  const bool jumps = left != right;
  const bool has_flux = jumps || error != 0 || std::ranges::count(left, 0.0) < std::ssize(left);
  report::Table table{{"x", "u", "u'", jumps ? "flux left" : "flux", "flux right"}};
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
             "\nu from {:.12g} to {:.12g}; its integral is {:.12g}\n"
             "set-up {}, loads {}, matrix {}, solve {}, estimate {}; once per process {}\n\n{}",
             number("min"), number("max"), number("integral"), time("setup"), time("load"),
             time("matrix"), time("solve"), report::format_seconds(number("estimate_seconds")),
             report::format_seconds(number("once_seconds")), values_table(outcome));
}

void solve_once(const Arguments& arguments, const Scope& scope, Runner& runner, Reply& reply) {
  const auto out = arguments.output("out", {".csv", ".vtu"});
  const auto plot = plot_path(arguments);
  const bool in_json = arguments.flag("json");
  Outcome outcome =
      explaining_tables(scope, [&] { return runner.run(scope, in_json ? 0 : n_shown); });
  if (!in_json) reply.text = text_of(outcome);
  reply.shortfall = outcome.reply.shortfall;
  reply.data.update(outcome.reply.data);
  reply.warnings.insert(reply.warnings.end(), outcome.reply.warnings.begin(),
                        outcome.reply.warnings.end());

  if (out && internal::lower_case(out->extension().string()) == ".vtu")
    outcome.solution.write_vtu(*out);
  else if (out)
    outcome.solution.write_csv(*out);
  if (plot) report::draw(solution_plot(outcome, runner.poser().x_name()), *plot, reply.warnings);
}

}  // namespace

void primitiva_solve(const Arguments& arguments, Reply& reply) {
  arguments.allow_one_of({"nodes", "mesh", "tol"});
  Runner runner(arguments, reply);
  const ParameterSweep sweep = read_sweep(arguments, runner.poser().tables());
  if (sweep.names.empty())
    solve_once(arguments, sweep.runs.front(), runner, reply);
  else
    sweep_parameters(arguments, sweep, runner, reply);
}

}  // namespace primitiva::cli
