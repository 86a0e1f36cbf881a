#include "commands/solve/result_reply.h"

#include <fmt/format.h>

#include <cmath>

#include "report/table.h"

namespace primitiva::commands {
namespace {

using Flux = EquationSolution::Flux;
using report::format_within;

std::vector<const SolutionValues*> all_values(const SolveResult& result) {
  std::vector<const SolutionValues*> all;
  for (const SolutionValues& values : result.history)
    if (values.solution.time() < result.values.solution.time()) all.push_back(&values);
  all.push_back(&result.values);
  return all;
}

const Solution& first_function(const EquationSolution& solution) {
  return solution.function(solution.names()[0]);
}

/// Points that only the text or a table shows are left out.
void add_values(const Arguments& arguments, const SolutionValues& values, Json& data) {
  const std::size_t n_points = arguments.has("at") ? values.du.size() : 0;
  const auto at_points = [&](const std::vector<double>& all) {
    return n_points > 0 ? Json(all) : Json::array();
  };
  const auto fluxes = [&](double Flux::*side) {
    std::vector<double> sides(n_points);
    std::ranges::transform(std::span(values.fluxes).first(n_points), sides.begin(), side);
    return sides;
  };
  for (std::size_t j = 0; j < values.u.size() && arguments.has("equation"); ++j)
    data["solution"][values.solution.names()[j]] = at_points(values.u[j]);
  data["u"] = at_points(values.u[0]);
  data["du"] = at_points(values.du);
  data["error_estimate"] = values.solution.report().error_estimate;
  data["flux_left"] = fluxes(&Flux::left);
  data["flux_right"] = fluxes(&Flux::right);
  data["flux_error_estimate"] = n_points > 0 ? values.flux_error_estimate : 0;
  data["integral"] = values.summary.integral;
  data["min"] = values.summary.min;
  data["max"] = values.summary.max;
}

/// The flux has a column if it is not 0, and two if it jumps.
std::string values_table(const SolveResult& result, bool has_time) {
  const std::vector<std::string>& names = result.values.solution.names();
  report::Table table{{"t", "x"}};
  for (const std::string& name : names) table[0].insert(table[0].end(), {name, name + "'"});
  bool has_flux = false;
  bool jumps = false;
  for (const SolutionValues* values : all_values(result))
    for (std::size_t i = 0; const double x : result.points) {
      auto& row = table.emplace_back(
          std::vector{fmt::format("{:.12g}", values->solution.time()), fmt::format("{:.12g}", x)});
      for (std::size_t j = 0; j < names.size(); ++j) {
        const Solution& u = values->solution.function(names[j]);
        row.insert(row.end(), {format_within(values->u[j][i], u.report().error_estimate),
                               format_within(u.derivative(x), slope_error(u, x))});
      }
      const auto [left, right, error] = values->fluxes[i++];
      has_flux |= left != 0 || error != 0;
      jumps |= left != right;
      row.insert(row.end(), {format_within(left, error), format_within(right, error)});
    }
  table[0].insert(table[0].end(), {jumps ? "flux left" : "flux", "flux right"});
  for (auto& row : table) {
    row.resize(row.size() - (jumps ? 0 : has_flux ? 1 : 2));
    if (!has_time) row.erase(row.begin());
  }
  return report::as_text(table);
}

}  // namespace

std::vector<EquationSolution> all_solutions(const SolveResult& result) {
  std::vector<EquationSolution> solutions;
  for (const SolutionValues* values : all_values(result)) solutions.push_back(values->solution);
  return solutions;
}

double slope_error(const Solution& u, double x) {
  const std::span nodes = u.mesh().nodes();
  const auto right = std::lower_bound(nodes.begin() + 1, nodes.end() - 1, x);
  const double error = u.report().error_estimate;
  const double steepest = 2.0 * u.degree() * u.degree() * error / (*right - *(right - 1));
  const double size =
      std::max({std::abs(u(x)), std::abs(u(nodes.front())), std::abs(u(nodes.back()))});
  const double by_digits = std::sqrt(error / size) * std::abs(u.derivative(x));
  return by_digits > error / u.mesh().domain().width() ? std::min(steepest, by_digits) : steepest;
}

void add_report(const SolveReport& report, Reply& reply) {
  reply.shortfall = report.message;
  reply.warnings.insert(reply.warnings.end(), report.warnings.begin(), report.warnings.end());
}

void add_json(const Arguments& arguments, const SolveResult& result, Json& data) {
  constexpr std::size_t n_keys = 28;
  data.get_ref<Json::object_t&>().reserve(n_keys);
  const EquationSolution& solution = result.values.solution;
  data["nodes"] = first_function(solution).mesh().nodes().size();
  data["degree"] = first_function(solution).degree();
  data["integrator"] = result.integrator;
  data["integrator_used"] = result.integrator_used;
  data["x"] = arguments.has("at") ? Json(result.points) : Json::array();
  add_values(arguments, result.values, data);
  if (arguments.has("equation")) {
    data["unknowns"] = Json::object();
    for (const std::string& name : solution.names())
      data["error_estimates"][name] = solution.error_estimate(name);
    for (const auto& [name, value, error] : solution.constants()) {
      data["unknowns"][name] = value;
      data["error_estimates"][name] = error;
    }
    data["iterations"] = result.iterations;
  }
  for (const SolutionValues& values : result.history)
    add_values(arguments, values,
               data["history"].emplace_back(Json{{"t", values.solution.time()}}));
  data["max_error"] = or_null(result.max_error);
  if (result.max_error_anywhere) data["max_error_anywhere"] = *result.max_error_anywhere;
  if (result.l2_error) data["l2_error"] = *result.l2_error;
  const auto [load, matrix, solve, estimate] = result.report().seconds;
  data["seconds"] = Json::object_t{
      {"setup", result.setup_seconds}, {"load", load}, {"matrix", matrix}, {"solve", solve}};
  data["estimate_seconds"] = estimate;
  data["once_seconds"] = result.once_seconds;
}

std::string text_of(const Arguments& arguments, const SolveResult& result) {
  const EquationSolution& solution = result.values.solution;
  std::string text =
      fmt::format("{} nodes, degree {}", first_function(solution).mesh().nodes().size(),
                  first_function(solution).degree());
  if (result.iterations > 1)
    text += fmt::format(", {} {}", result.iterations,
                        arguments.has("until") ? "steps in time" : "Newton steps");
  if (result.integrator_used != "none") text += ", loads by " + result.integrator_used;
  text += "\nerror estimate ";
  for (const std::string& name : solution.names())
    text += fmt::format(" {} {:.2g},", name, solution.error_estimate(name));
  std::string constants;
  for (const auto& [name, value, error] : solution.constants()) {
    text += fmt::format(" {} {:.2g},", name, error);
    constants += fmt::format("{} = {}\n", name, format_within(value, error));
  }
  text.pop_back();
  if (result.values.flux_error_estimate != 0)
    text += fmt::format(", flux {:.2g}", result.values.flux_error_estimate);
  if (result.max_error) text += fmt::format("\nerror at nodes  {:.2g}", *result.max_error);
  if (result.max_error_anywhere && result.l2_error)
    text += fmt::format("; anywhere, {:.2g}; in L2, {:.2g}", *result.max_error_anywhere,
                        *result.l2_error);
  const auto [integral, min, max] = result.values.summary;
  const double error = result.report().error_estimate;
  text += fmt::format("\n{} from {} to {}", solution.names()[0], format_within(min, error),
                      format_within(max, error));
  if (!std::isnan(integral))
    text += "; its integral is " + format_within(integral, error * result.range.width());
  const auto [load, matrix, solve, estimate] = result.report().seconds;
  const auto time = report::format_seconds;
  return text +
         fmt::format(
             "\nset-up {}, loads {}, matrix {}, solve {}, estimate {}; once per process {}\n{}\n{}",
             time(result.setup_seconds), time(load), time(matrix), time(solve), time(estimate),
             time(result.once_seconds), constants, values_table(result, arguments.has("until")));
}

}  // namespace primitiva::commands
