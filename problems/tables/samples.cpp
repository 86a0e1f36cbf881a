#include "problems/tables/samples.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.h"
#include "problems/tables/jcamp.h"
#include "problems/tables/markers.h"
#include "problems/tables/packed_times.h"
#include "problems/tables/scan.h"

namespace primitiva::internal {
namespace {

Table read_any(std::string_view text, const DataOptions& options) {
  const bool is_default = options.columns.empty();
  std::optional<Table> table = parse_jcamp(text);
  if (table && !is_default && options.columns != std::vector<std::string>{"1", "2"})
    throw Error("a JCAMP-DX spectrum has no columns to choose; leave --columns out");
  if (!table && is_default) table = parse_scan(text);
  if (table) {
    const MissingValues missing(options.missing);
    for (std::size_t row = 0; double& value : table->columns[1]) {
      if (std::isnan(value) && !missing.marks("?", std::nullopt))
        fail_at(table->lines[row], "a value is '?'; --missing '?' leaves such points out");
      if (missing.marks("", Number{value})) value = std::nan("");
      ++row;
    }
    return std::move(*table);
  }

  Selection selection{.columns = is_default ? std::vector<std::string>{"1", "2"} : options.columns,
                      .is_default = is_default,
                      .is_measured = true,
                      .date_order = options.date_order,
                      .missing = options.missing};
  table = parse_table(text, selection);
  if (is_default && !options.name.empty() && table->names[0] == options.name)
    fail_at(table->lines[0],
            fmt::format("the header has {} before x; say which columns to use, as in --columns 2,1",
                        options.name));
  if (!is_default || options.name.empty() || table->unread.empty()) return std::move(*table);
  selection.columns[1] = options.name;
  selection.is_default = false;
  return parse_table(text, selection);
}

void convert_times(Table& table, const DataOptions& options) {
  std::vector<double>& x = table.columns[0];
  if (auto packed = table.has_times || !options.notices_times ? std::nullopt : unpack_times(x)) {
    if (packed->matter && !options.time_unit)
      fail_at(
          table.lines[0],
          fmt::format(
              "x = {} and all after it look like dates or times of day without separators; pass "
              "--time-unit s, min, h or d to read them so, or --time-unit none for plain numbers",
              x[0]));
    table.has_times = options.time_unit.has_value();
    if (table.has_times) x = std::move(packed->seconds);
  }
  if (table.has_times)
    for (double& value : x) value /= options.time_unit.value_or(1);
}

void leave_out_missing(Table& table) {
  std::vector<double>& x = table.columns[0];
  std::vector<double>& f = table.columns[1];
  const bool ends_are_missing = std::isnan(f.front()) || std::isnan(f.back());
  const std::size_t n_rows = f.size();
  std::size_t kept = 0;
  for (std::size_t row = 0; row < n_rows; ++row)
    if (!std::isnan(f[row])) {
      x[kept] = x[row];
      f[kept] = f[row];
      table.lines[kept++] = table.lines[row];
    }
  if (kept == n_rows) return;
  if (kept == 0) fail_at(table.lines[0], "f is missing here and in every other row");
  x.resize(kept);
  f.resize(kept);
  table.warnings.push_back(fmt::format(
      "{} of {} rows {} left out as missing{}", n_rows - kept, n_rows,
      n_rows - kept == 1 ? "was" : "were",
      ends_are_missing
          ? fmt::format(", so the data reach only from x = {} to {}", x.front(), x.back())
          : ""));
}

void check_markers(const Table& table, bool is_ordered) {
  if (const auto row = find_marker(table.columns[1]))
    fail_at(table.lines[*row],
            fmt::format("{0} looks like a marker for a missing value; pass --missing {0} to leave "
                        "such rows out, or --missing off if it was measured",
                        table.columns[1][*row]));
  if (const auto row = is_ordered ? std::nullopt : find_marker(table.columns[0]))
    fail_at(table.lines[*row],
            fmt::format("x = {} looks like a marker for a missing value; remove the row, or pass "
                        "--missing off if it was measured",
                        table.columns[0][*row]));
}

/// Throws if one x has two values.
void order_rows(const Table& table, MeasuredData& data) {
  const std::vector<double>& x = table.columns[0];
  const std::vector<double>& f = table.columns[1];
  std::vector<std::uint32_t> order(x.size());
  std::iota(order.begin(), order.end(), 0);
  if (std::ranges::is_sorted(x, std::greater()))
    std::ranges::reverse(order);
  else if (!std::ranges::is_sorted(x))
    std::ranges::stable_sort(order, {}, [&](std::size_t row) { return x[row]; });

  data.x.reserve(x.size());
  data.f.reserve(x.size());
  std::size_t previous = order.front();
  for (const std::size_t row : order) {
    if (data.x.empty() || x[row] != x[previous]) {
      data.x.push_back(x[row]);
      data.f.push_back(f[row]);
    } else if (f[row] != f[previous]) {
      fail_at(table.lines[row],
              table.has_times
                  ? fmt::format("its time is also on line {}, with another value; if the clock was "
                                "put back, give each time its offset, such as +01:00",
                                table.lines[previous])
                  : fmt::format("x = {} is also on line {}, with another value; average repeated "
                                "measurements, move one x a little to mark a jump, or choose other "
                                "--columns",
                                x[row], table.lines[previous]));
    }
    previous = row;
  }
  if (data.x.size() < 2)
    fail_at(table.lines[0],
            "this is the only x, and at least two are needed; --columns chooses another");
}

}  // namespace

MeasuredData parse_data(std::string_view text, const DataOptions& options) {
  if (!options.columns.empty() && options.columns.size() != 2)
    throw Error("expected two columns, for x and f");
  if (options.time_unit && !(*options.time_unit > 0 && std::isfinite(*options.time_unit)))
    throw Error("the unit of time must be a positive number of seconds");
  Table table = read_any(text, options);
  convert_times(table, options);
  leave_out_missing(table);
  const std::vector<double>& x = table.columns[0];
  const bool is_ordered = std::ranges::is_sorted(x) || std::ranges::is_sorted(x, std::greater());
  if (options.notices_markers) check_markers(table, is_ordered);
  if (!is_ordered)
    table.warnings.emplace_back(
        "x neither rises nor falls throughout, so the rows were sorted by it");

  MeasuredData data{{}, {}, table.names[0], table.names[1], table.has_times, table.warnings};
  if (x.size() > 1 && std::ranges::adjacent_find(x, std::greater_equal()) == x.end()) {
    data.x = std::move(table.columns[0]);
    data.f = std::move(table.columns[1]);
  } else {
    order_rows(table, data);
  }
  return data;
}

}  // namespace primitiva::internal
