#include "problems/tables/table.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/doubles.h"
#include "core/memory.h"
#include "core/text.h"
#include "problems/tables/default_columns.h"
#include "problems/tables/markers.h"
#include "problems/tables/numbers.h"
#include "problems/tables/row_check.h"

namespace primitiva::internal {
namespace {

/// Which decimal marks a column has used, each with its first line.
class Marks {
public:
  void add(const Number& number, std::size_t line) {
    std::size_t& first = lines_[static_cast<std::size_t>(number.mark)];
    if (first == 0) first = line;
    has_hundreds_ |= number.mark == Number::Mark::none && std::abs(number.value) >= 100;
  }
  std::size_t first(Number::Mark mark) const { return lines_[static_cast<std::size_t>(mark)]; }
  /// Whether it has a number such as 980, beside which 1.020 may be over a thousand.
  bool has_hundreds() const { return has_hundreds_; }

private:
  std::array<std::size_t, 5> lines_{};
  bool has_hundreds_ = false;
};

/// Semicolons between the columns come with decimal commas.
void check_marks(const std::vector<Marks>& columns, char separator) {
  using enum Number::Mark;
  const auto any = [&](Number::Mark mark) {
    return std::ranges::max(columns, {}, [mark](const Marks& m) { return m.first(mark); })
        .first(mark);
  };
  const std::size_t any_point = any(point) != 0 ? any(point) : any(point_or_thousands);
  for (const Marks& column : columns)
    if (const std::size_t line = column.first(point_or_thousands);
        line != 0 && separator != ',' && any(point) == 0 && column.has_hundreds())
      fail_at(line,
              "the point could mark decimals or thousands; save the numbers without grouping");
  if (any(comma) != 0 && any_point != 0)
    fail_at(std::max(any(comma), any_point), "decimal commas and decimal points are mixed");
  for (const Marks& column : columns)
    if (const std::size_t line = column.first(comma_or_thousands);
        line != 0 && any(comma) == 0 &&
        (separator != ';' || any_point != 0 || column.first(none) != 0))
      fail_at(line,
              "the comma could mark decimals or thousands; save the numbers without grouping");
}

class Reader {
public:
  Reader(const TableLayout& layout, const Selection& selection)
      : layout_(layout),
        selection_(selection),
        missing_(selection.missing),
        marks_(layout.indices.size()),
        times_(layout.stamp.empty() ? "" : layout.header.name(layout.stamp[0])),
        table_{std::vector<std::vector<double>>(layout.indices.size()), {}} {
    const Fields& fields = layout.first_row.fields;
    for (const auto index : layout.indices)
      table_.names.push_back(index ? layout.header.name(*index) : "");
    for (std::size_t i = 0; i < fields.size(); ++i)
      if (std::ranges::count(layout.indices, i) + std::ranges::count(layout.stamp, i) == 0 &&
          is_number(fields[i]))
        table_.unread.push_back(layout.header.name(i));
  }

  Table read(Records& records, char separator) {
    if (std::ranges::none_of(layout_.indices, &std::optional<std::size_t>::has_value))
      return std::move(table_);
    RowCheck rows(layout_, separator);
    for (const Record& title : layout_.titles)
      if (title.is_comment) rows.check_comment(title);
    const std::size_t most_rows = std::min(
        max_table_rows, 2 + static_cast<std::size_t>(std::ranges::count(records.rest(), '\n')));
    reserve_large(table_.lines, most_rows);
    for (std::size_t i = 0; i < layout_.indices.size(); ++i)
      if (layout_.indices[i]) reserve_large(table_.columns[i], most_rows);
    Record record = layout_.first_row;
    std::optional<Record> closing;
    do {
      if (record.is_comment) {
        rows.check_comment(record);
      } else if (record.fields != layout_.last_title) {  // Joined files repeat the header.
        if (!table_.lines.empty() && lacks_x(record) &&
            ends_table(record, records, layout_, read_column())) {
          closing = record;
          break;
        }
        rows.check(record, records.rest());
        add(record);
      }
    } while (records.next(record));
    if (table_.lines.empty())
      fail_at(layout_.first_row.line, "it repeats the header, and no row of data follows");
    check_marks(marks_, separator);
    table_.warnings = rows.warnings();
    if (closing && (std::ranges::any_of(closing->text, is_digit) ||
                    std::ranges::any_of(records.rest(), is_digit)))
      table_.warnings.push_back(
          fmt::format("line {}: the table ends before {}, and what follows was not read",
                      closing->line, quote(closing->text)));
    table_.has_times = !layout_.stamp.empty();
    if (table_.has_times)
      times_.finish(table_.columns[0], table_.lines,
                    layout_.is_split_time ? DateOrder::ymd : selection_.date_order,
                    table_.warnings);
    if (selection_.is_default) check_default_columns(layout_, table_);
    return std::move(table_);
  }

private:
  /// The first that the table has.
  std::span<const double> read_column() const {
    return *std::ranges::max_element(table_.columns, {},
                                     [](const auto& column) { return column.size(); });
  }

  /// A quick look, which rules out nearly every row.
  bool lacks_x(const Record& line) const {
    const std::size_t x = layout_.indices.front().value_or(0);
    return x >= line.fields.size() || line.fields[x].empty() || !is_digit(line.fields[x].back()) ||
           !(is_digit(line.fields[x][0]) || line.fields[x][0] == '-');
  }

  void add(const Record& row) {
    if (table_.lines.size() == max_table_rows)
      fail_at(row.line, fmt::format("the limit is {} rows", max_table_rows));
    for (std::size_t i = 0; i < layout_.indices.size(); ++i)
      if (const auto index = layout_.indices[i])
        table_.columns[i].push_back(i == 0 && !layout_.stamp.empty() ? time_in(row)
                                                                     : number_in(row, i, *index));
    table_.lines.push_back(static_cast<std::uint32_t>(row.line));
  }

  double time_in(const Record& row) {
    if (layout_.is_split_time) {
      Fields parts;
      for (const std::size_t i : layout_.stamp)
        parts.push_back(i < row.fields.size() ? row.fields[i] : "");
      return times_.add(join_time_parts(parts, row.line), row.line);
    }
    stamp_.clear();
    for (const std::size_t i : layout_.stamp)
      if (i < row.fields.size()) (stamp_ += row.fields[i]) += ' ';
    return times_.add(trim(stamp_), row.line);
  }

  double number_in(const Record& row, std::size_t column, std::size_t index) {
    const std::string_view field = index < row.fields.size() ? row.fields[index] : "";
    const auto number = parse_number(field);
    const bool may_be_missing = selection_.is_measured && column + 1 == layout_.indices.size();
    if (may_be_missing && missing_.marks(field, number)) return not_a_number;
    if (number && (std::isfinite(number->value) ||
                   (selection_.allows_infinity && std::isinf(number->value)))) {
      marks_[column].add(*number, row.line);
      return number->value;
    }
    std::string message = field.empty()
                              ? fmt::format("column {} has no value", index + 1)
                              : fmt::format("{} in column {} is not a {}number", quote(field),
                                            index + 1, number ? "finite " : "");
    if (table_.lines.empty() && selection_.is_measured)
      message += row.fields.size() == 1 ? "; if the line is a title, put # before it"
                                        : "; --columns chooses another";
    if (may_be_missing && !parse_stamp(field))
      message += fmt::format("; --missing {} leaves such rows out", quote(field));
    fail_at(row.line, message);
  }

  const TableLayout& layout_;
  const Selection& selection_;
  MissingValues missing_;
  std::vector<Marks> marks_;
  TimeColumn times_;
  std::string stamp_;
  Table table_;
};

Table read_with(std::string_view text, std::size_t n_columns, const Selection& selection) {
  const char separator = choose_separator(text, n_columns);
  for (const CloseMarks marks : {CloseMarks::comment, CloseMarks::text}) {
    Records records(text, separator, marks);
    if (const auto layout = find_layout(records, separator, selection))
      return Reader(*layout, selection).read(records, separator);
  }
  Record last;
  std::size_t n_lines = 0;
  Records records(text, separator);
  for (Record record; n_lines <= max_title_lines && records.next(record);)
    if (!record.is_comment) {
      last = record;
      ++n_lines;
    }
  const std::string cause = fmt::format("no row has a number{} in column {}",
                                        selection.is_measured ? ", a date or a time of day" : "",
                                        selection.columns.front());
  if (last.line == 0) throw Error(cause);
  fail_at(last.line,
          fmt::format("{}, up to this {}one, {}; {}--columns chooses another", cause,
                      n_lines > max_title_lines ? "" : "last ", quote(last.text),
                      n_lines > max_title_lines
                          ? fmt::format("the limit is {} lines of titles, and ", max_title_lines)
                          : ""));
}

}  // namespace

Table parse_table(std::string_view text, const Selection& selection) {
  Table table = read_with(text, selection.may_lack_names ? 0 : selection.columns.size(), selection);
  if (!selection.else_first || !table.columns[0].empty()) return table;
  // With one column, "0,5" is one number.
  Table first =
      read_with(text, 1, {.columns = {"1"}, .allows_infinity = selection.allows_infinity});
  const bool has_names =
      std::ranges::any_of(table.unread, [](const std::string& name) { return !name.empty(); });
  if (table.unread.size() > 1 && has_names) return table;
  if (table.unread.size() > 1)
    first.warnings.emplace_back(
        first.unread.empty()
            ? "its commas were taken to mark decimals; if they separate columns, add a header that "
              "names x"
            : "it has no header, so x was taken from the first column; --columns chooses another");
  return first;
}

}  // namespace primitiva::internal
