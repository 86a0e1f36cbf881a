// Promises to take a file for a scan only if no table could look like it: the line of the range has
// another count of numbers than the next line, and than most of those after it.

#include "problems/tables/scan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "problems/tables/numbers.h"

namespace primitiva::internal {
namespace {

/// The range stands within this many lines of the top.
constexpr std::size_t max_range_line = 10;
constexpr double least_steps = 4;
/// Of a step: what rounding may leave of the range.
constexpr double step_slack = 0.01;

/// Those that the line starts with.
std::vector<double> leading_numbers(const Record& record) {
  std::vector<double> values;
  for (const std::string_view field : record.fields) {
    const auto number = parse_number(field);
    if (!number || !std::isfinite(number->value)) break;
    values.push_back(number->value);
  }
  return values;
}

}  // namespace

std::optional<Table> parse_scan(std::string_view text) {
  Records records(text, ' ');
  Record head;
  std::vector<double> range;
  while (range.size() < 3) {
    if (!records.next(head) || head.line > max_range_line) return std::nullopt;
    if (!head.is_comment) range = leading_numbers(head);
    if (range.size() == 2) return std::nullopt;
  }
  const double n_steps = std::round((range[2] - range[0]) / range[1]);
  if (!(n_steps >= least_steps && n_steps < max_table_rows) ||
      std::abs(range[0] + n_steps * range[1] - range[2]) > step_slack * std::abs(range[1]))
    return std::nullopt;

  Table table{{{}, {}}, {}, {"", ""}};
  std::vector<double>& f = table.columns[1];
  std::size_t n_lines = 0;
  std::size_t n_alike = 0;
  for (Record record; records.next(record) && f.size() <= 2 * max_table_rows;) {
    if (record.is_comment) continue;
    const std::vector<double> values = leading_numbers(record);
    n_alike += values.size() == range.size() ? 1U : 0U;
    if (++n_lines == 1 && (values.size() != record.fields.size() || n_alike > 0))
      return std::nullopt;
    if (2 * n_alike >= n_lines) return std::nullopt;
    f.insert(f.end(), values.begin(), values.end());
    table.lines.resize(f.size(), static_cast<std::uint32_t>(record.line));
  }
  if (static_cast<double>(f.size()) != n_steps + 1)
    fail_at(head.line,
            fmt::format("this looks like the start, step and end of a scan of {} points, but {} "
                        "numbers follow; export x and f as two columns, or if it is a table, give "
                        "--columns",
                        n_steps + 1, f.size()));
  for (std::size_t i = 0; i < f.size(); ++i)
    table.columns[0].push_back(std::lerp(range[0], range[2], static_cast<double>(i) / n_steps));
  table.warnings.push_back(
      fmt::format("line {} was read as the start, step and end of a scan", head.line));
  return table;
}

}  // namespace primitiva::internal
