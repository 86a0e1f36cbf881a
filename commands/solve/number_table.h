#pragma once

#include <primitiva/driver.h>

#include "report/table.h"

namespace primitiva::commands {

/// Numbers with their errors, under named columns.
struct NumberTable {
  struct Entry {
    double value = 0;
    double error = 0;
  };
  using Row = std::vector<Entry>;

  /// For a file it has every digit, and otherwise those that the errors leave.
  report::Table formatted(bool is_for_a_file, int max_digits = 15) const;

  std::vector<std::string> columns;
  std::vector<Row> rows;
};

void write_table(const report::Table& table, const std::filesystem::path& path);

/// At each of --times, and at the last time.
std::vector<const SolutionValues*> all_values(const SolveResult& result);

/// The unknown numbers, and then the reports.
std::vector<EquationSolution::Constant> numbers_of(const EquationSolution& solution);

/// A row for each time: t and those numbers. With `at_points`, a row for each point too, which also
/// has x and each function with its derivative.
NumberTable history_table(const SolveResult& result, bool at_points);

/// A rough bound on the error of u' at x, for the digits that are shown. An error that is a
/// polynomial on the cell can be no steeper; in narrow cells, half of u's digits are kept.
double slope_error(const Solution& u, double x);

inline bool is_a_part(const std::string& name) { return name.ends_with(')'); }
/// u, for re(u) and im(u).
inline std::string whole_name(const std::string& name) {
  return is_a_part(name) ? name.substr(3, name.size() - 4) : name;
}
/// The name of a function's derivative: du, or re(u') for a part.
std::string slope_name(const std::string& name);

}  // namespace primitiva::commands
