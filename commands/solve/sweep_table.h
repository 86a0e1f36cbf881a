#pragma once

#include "commands/options/arguments.h"
#include "commands/solve/number_table.h"
#include "report/plot.h"

namespace primitiva::commands {

/// The numbers of a sweep's runs: a row for each run, and in it for each time and point, or each
/// mode.
class SweepTable {
public:
  /// `swept` are the names of the parameters. The errors are needed only for a text.
  SweepTable(const Arguments& arguments, std::vector<std::string> swept, bool needs_errors);

  /// `result` is null for a run that was refused.
  void add(std::vector<double> values, const char* status, const SolveResult* result);

  report::Table formatted(bool is_for_a_file) const;
  /// Of a sweep over one parameter.
  report::Plot plot() const;

private:
  struct Run {
    std::vector<double> values;
    const char* status;
    std::vector<NumberTable::Row> rows;
    std::size_t n_last = 0;  ///< So many rows, at the end, are for the last time.
  };
  struct Column {
    std::string name;
    std::string title;  ///< Of its panel, if it has one.
    bool varies_in_space = false;
  };

  NumberTable::Row row_of(const SolveResult& result, const SolutionValues& values,
                          std::size_t point);
  report::Panel against_parameter(const std::vector<const Run*>& runs, std::size_t column) const;
  report::Panel against_time(const std::vector<const Run*>& runs, std::size_t column) const;

  std::vector<std::string> swept_;
  std::vector<std::string> typed_constants_;
  std::string eigenvalue_;
  bool has_times_;
  bool has_points_;
  bool has_stop_;
  bool needs_errors_;
  bool has_imaginary_parts_ = false;
  std::vector<Column> columns_;
  std::vector<Run> runs_;
};

}  // namespace primitiva::commands
