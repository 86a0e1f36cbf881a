#include "commands/solve/result_reply.h"

#include <fmt/format.h>

#include <cmath>

#include "commands/solve/number_table.h"

namespace primitiva::commands {
namespace {

using Flux = EquationSolution::Flux;
using report::format_within;

const Solution& first_function(const EquationSolution& solution) {
  return solution.function(solution.names()[0]);
}

struct WholeNumber {
  std::string name;
  std::complex<double> value;
  double error;
  bool is_complex;
};

std::vector<WholeNumber> whole_numbers(const std::vector<EquationSolution::Constant>& parts) {
  std::vector<WholeNumber> numbers;
  for (const auto& [name, value, error] : parts)
    if (name.starts_with("im(")) {
      numbers.back().value.imag(value);
      numbers.back().error += error;
    } else {
      numbers.push_back({whole_name(name), value, error, is_a_part(name)});
    }
  return numbers;
}

/// Of the function whose first part is the function j. Points that only the text shows are left
/// out.
Json at_points(const Arguments& arguments, const SolveResult& result, const SolutionValues& values,
               std::size_t j, bool is_slope) {
  const EquationSolution& solution = values.solution;
  if (!arguments.has("at")) return Json::array();
  if (!solution.is_complex()) return is_slope ? values.du : values.u[j];
  Json all = Json::array();
  for (std::size_t i = 0; i < result.points.size(); ++i) {
    const auto part = [&](std::size_t k) {
      return is_slope ? solution.derivative(solution.names()[k], result.points[i]) : values.u[k][i];
    };
    all.push_back(json_of({part(j), part(j + 1)}, true));
  }
  return all;
}

void add_functions(const Arguments& arguments, const SolveResult& result,
                   const SolutionValues& values, Json& data) {
  for (std::size_t j = 0; j < values.u.size(); j += values.solution.is_complex() ? 2U : 1U)
    data[whole_name(values.solution.names()[j])] = at_points(arguments, result, values, j, false);
}

void add_values(const Arguments& arguments, const SolveResult& result, const SolutionValues& values,
                Json& data) {
  const EquationSolution& solution = values.solution;
  const std::size_t n_points = arguments.has("at") ? values.du.size() : 0;
  const auto fluxes = [&](double Flux::*side) {
    std::vector<double> sides(n_points);
    std::ranges::transform(std::span(values.fluxes).first(n_points), sides.begin(), side);
    return sides;
  };
  if (arguments.has("equation")) {
    add_functions(arguments, result, values, data["solution"]);
    data["unknowns"] = Json::object();
    for (const WholeNumber& own : whole_numbers(solution.constants()))
      data["unknowns"][own.name] = json_of(own.value, own.is_complex);
    for (const WholeNumber& own : whole_numbers(solution.reports())) {
      data["reports"][own.name] = json_of(own.value, own.is_complex);
      data["report_errors"][own.name] = own.error;
    }
  }
  data["u"] = at_points(arguments, result, values, 0, false);
  data["du"] = at_points(arguments, result, values, 0, true);
  data["error_estimate"] = solution.report().error_estimate;
  if (solution.is_complex()) {
    const Solution& imaginary = solution.function(solution.names()[1]);
    data["error_estimate"] = solution.report().error_estimate + imaginary.report().error_estimate;
    data["integral"] = std::isnan(values.summary.integral)
                           ? Json()
                           : json_of({values.summary.integral, imaginary.summary().integral}, true);
    return;
  }
  data["flux_left"] = fluxes(&Flux::left);
  data["flux_right"] = fluxes(&Flux::right);
  data["flux_error_estimate"] = n_points > 0 ? values.flux_error_estimate : 0;
  data["integral"] = values.summary.integral;
  data["min"] = values.summary.min;
  data["max"] = values.summary.max;
}

void add_modes(const Arguments& arguments, const SolveResult& result, Json& data) {
  for (const auto& [eigenvalue, error, values] : result.modes) {
    data["eigenvalues"].push_back(json_of(eigenvalue, values.solution.is_complex()));
    data["eigenvalue_errors"].push_back(error);
    data["mode_errors"].push_back(values.solution.report().error_estimate);
    Json& mode = data["modes"].emplace_back(Json::object());
    add_functions(arguments, result, values, mode);
    for (const WholeNumber& own : whole_numbers(numbers_of(values.solution)))
      mode[own.name] = json_of(own.value, own.is_complex);
  }
}

std::string shown(const WholeNumber& number) {
  return number.is_complex ? report::format_complex(number.value, number.error)
                           : format_within(number.value.real(), number.error);
}

std::string modes_text(const Arguments& arguments, const SolveResult& result) {
  const EquationSolution& first = result.values.solution;
  const std::size_t n_points = arguments.has("at") ? result.points.size() : 0;
  report::Table table{{"mode", arguments.text("eigenvalue").value_or(""), "error"}};
  for (const EquationSolution::Constant& number : numbers_of(first))
    table[0].push_back(number.name);
  report::Table at{{"mode", first.variable()}};
  at[0].insert(at[0].end(), first.names().begin(), first.names().end());
  for (const auto& [eigenvalue, error, values] : result.modes) {
    const std::string index = std::to_string(table.size());
    table.push_back(
        {index, shown({{}, eigenvalue, error, first.is_complex()}), fmt::format("{:.2g}", error)});
    for (const auto& number : numbers_of(values.solution))
      table.back().push_back(format_within(number.value, number.error_estimate));
    for (std::size_t i = 0; i < n_points; ++i) {
      at.push_back({index, fmt::format("{:.12g}", result.points[i])});
      for (std::size_t j = 0; j < values.u.size(); ++j)
        at.back().push_back(
            format_within(values.u[j][i], values.solution.error_estimate(first.names()[j])));
    }
  }
  return fmt::format("{} nodes, in {}\n\n{}{}", first_function(first).mesh().nodes().size(),
                     report::format_seconds(result.setup_seconds + result.report().seconds.solve),
                     report::as_text(table), n_points > 0 ? "\n" + report::as_text(at) : "");
}

/// The flux has a column if it is not 0, and two if it jumps.
std::string values_table(const SolveResult& result, bool has_time) {
  const std::vector<std::string>& names = result.values.solution.names();
  report::Table table{{"t", result.values.solution.variable()}};
  for (const std::string& name : names)
    table[0].insert(table[0].end(), {name, is_a_part(name) ? slope_name(name) : name + "'"});
  bool has_flux = false;
  bool jumps = false;
  for (const SolutionValues* values : all_values(result))
    for (std::size_t i = 0; const double x : result.points) {
      auto& row = table.emplace_back(
          std::vector{format_within(values->solution.time(),
                                    values == &result.values ? result.stop_error_estimate : 0, 12),
                      fmt::format("{:.12g}", x)});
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
  if (solution.is_complex()) data["complex"] = true;
  if (result.modes.empty())
    add_values(arguments, result, result.values, data);
  else
    add_modes(arguments, result, data);
  if (arguments.has("equation") && result.modes.empty()) {
    std::vector<EquationSolution::Constant> errors;
    for (const std::string& name : solution.names())
      errors.push_back({name, 0, solution.error_estimate(name)});
    errors.insert(errors.end(), solution.constants().begin(), solution.constants().end());
    for (const WholeNumber& own : whole_numbers(errors))
      data["error_estimates"][own.name] = own.error;
    data["iterations"] = result.iterations;
  }
  if (arguments.has("stop")) {
    data["stopped_at"] = or_null(result.stopped_at);
    data["stop_error_estimate"] = result.stop_error_estimate;
  }
  for (const SolutionValues& values : result.history)
    add_values(arguments, result, values,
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
  if (!result.modes.empty()) return modes_text(arguments, result);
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
  if (arguments.has("stop"))
    constants = result.stopped_at
                    ? fmt::format("stopped at t = {}\n",
                                  format_within(*result.stopped_at, result.stop_error_estimate))
                    : "the condition of --stop has not held by --until\n";
  for (const WholeNumber& own : whole_numbers(numbers_of(solution))) {
    text += fmt::format(" {} {:.2g},", own.name, own.error);
    constants += fmt::format("{} = {}\n", own.name, shown(own));
  }
  std::string tables;
  const bool has_curves = arguments.has("times") && !numbers_of(solution).empty();
  if (!has_curves || arguments.has("at") || solution.reports().empty())
    tables = values_table(result, arguments.has("until"));
  if (has_curves)
    tables += (tables.empty() ? "" : "\n") +
              report::as_text(history_table(result, false).formatted(false, 12));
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
             time(result.once_seconds), constants, tables);
}

}  // namespace primitiva::commands
