#include "commands/solve/number_table.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/files.h"

namespace primitiva::commands {

report::Table NumberTable::formatted(bool is_for_a_file, int max_digits) const {
  report::Table table{columns};
  for (const Row& row : rows) {
    std::vector<std::string>& cells = table.emplace_back();
    for (const auto [value, error] : row)
      cells.push_back(is_for_a_file ? fmt::format("{}", value)
                                    : report::format_within(value, error, max_digits));
  }
  return table;
}

void write_table(const report::Table& table, const std::filesystem::path& path) {
  internal::write_file(path, [&](std::ostream& stream) {
    for (const auto& row : table) stream << fmt::format("{}\n", fmt::join(row, ","));
  });
}

std::vector<const SolutionValues*> all_values(const SolveResult& result) {
  std::vector<const SolutionValues*> all;
  for (const SolutionValues& values : result.history)
    if (values.solution.time() < result.values.solution.time()) all.push_back(&values);
  all.push_back(&result.values);
  return all;
}

std::vector<EquationSolution::Constant> numbers_of(const EquationSolution& solution) {
  std::vector numbers = solution.constants();
  numbers.insert(numbers.end(), solution.reports().begin(), solution.reports().end());
  return numbers;
}

NumberTable history_table(const SolveResult& result, bool at_points) {
  const EquationSolution& last = result.values.solution;
  NumberTable table{{"t"}, {}};
  if (at_points) table.columns.push_back(last.variable());
  for (const std::string& name : last.names())
    if (at_points)
      table.columns.insert(
          table.columns.end(),
          {name,
           std::ranges::count(last.names(), slope_name(name)) > 0 ? name + "'" : slope_name(name)});
  for (const EquationSolution::Constant& number : numbers_of(last))
    table.columns.push_back(number.name);
  for (const SolutionValues* values : all_values(result))
    for (std::size_t i = 0; i < (at_points ? result.points.size() : 1); ++i) {
      const EquationSolution& solution = values->solution;
      NumberTable::Row& row = table.rows.emplace_back();
      row.push_back({solution.time(), values == &result.values ? result.stop_error_estimate : 0});
      if (at_points) row.push_back({result.points[i]});
      for (std::size_t j = 0; at_points && j < values->u.size(); ++j) {
        const Solution& u = solution.function(solution.names()[j]);
        row.push_back({values->u[j][i], u.report().error_estimate});
        row.push_back({u.derivative(result.points[i]), slope_error(u, result.points[i])});
      }
      for (const auto& [name, value, error] : numbers_of(solution)) row.push_back({value, error});
    }
  return table;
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

std::string slope_name(const std::string& name) {
  return is_a_part(name) ? name.substr(0, name.size() - 1) + "')" : "d" + name;
}

}  // namespace primitiva::commands
