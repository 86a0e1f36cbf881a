#include "problems/tables/table.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <deque>

#include "integrators/core/text.h"
#include "problems/tables/fields.h"

namespace primitiva::internal {
namespace {

using Fields = std::vector<std::string_view>;

/// The separator is chosen on this many bytes at the end of the file, where no titles are.
constexpr std::size_t sample_bytes = 16384;

constexpr std::size_t max_title_lines = 2000;

[[noreturn]] void fail(std::size_t line, const std::string& cause) {
  throw Error(fmt::format("line {}: {}", line, cause));
}

bool is_number(std::string_view field) { return parse_number(field).has_value(); }

/// The one that gives the most rows with `n_columns` numbers or more; 0 stands for any count.
char choose_separator(std::string_view text, std::size_t n_columns) {
  if (n_columns == 0) {
    const std::size_t found = text.find_first_of("\t;|,");
    return choose_separator(text, found == std::string_view::npos ? 1 : 2);
  }
  if (text.size() > sample_bytes)
    text.remove_prefix(text.rfind('\n', text.size() - sample_bytes) + 1);
  // The first of equals wins: "0,5" is two numbers unless only one is wanted.
  const std::string_view candidates = n_columns == 1 ? " \t;|," : "\t;|, ";
  char best = candidates.front();
  std::pair<std::size_t, std::ptrdiff_t> best_score;
  Fields fields;
  for (const char separator : candidates) {
    std::pair<std::size_t, std::ptrdiff_t> score;  // Good rows, then fewest fields that are text.
    for (std::string_view rest = text; !rest.empty();) {
      split_fields(take_line(rest), separator, fields);
      const auto numbers = static_cast<std::size_t>(std::ranges::count_if(fields, is_number));
      if (numbers < n_columns) continue;
      ++score.first;
      // Another separator left inside a field, as in "0,5;1,5" split at its commas.
      score.second -= std::ranges::count_if(fields, [](std::string_view field) {
        return !is_number(field) && field.find_first_of(";\t| ") != std::string_view::npos &&
               field.find_first_not_of("0123456789+-.,eE;\t| ") == std::string_view::npos;
      });
    }
    if (score > best_score) {
      best = separator;
      best_score = score;
    }
  }
  return best;
}

/// Which decimal marks a column has used, each with its first line.
class Marks {
public:
  void add(const Number& number, std::size_t line) {
    std::size_t& first = lines_[static_cast<std::size_t>(number.mark)];
    if (first == 0) first = line;
  }
  std::size_t first(Number::Mark mark) const { return lines_[static_cast<std::size_t>(mark)]; }

private:
  std::array<std::size_t, 4> lines_{};
};

/// Semicolons between the columns come with decimal commas.
void check_marks(const std::vector<Marks>& columns, char separator) {
  using enum Number::Mark;
  const auto any = [&](Number::Mark mark) {
    return std::ranges::max(columns, {}, [mark](const Marks& m) { return m.first(mark); })
        .first(mark);
  };
  if (any(comma) != 0 && any(point) != 0)
    fail(std::max(any(comma), any(point)), "decimal commas and decimal points are mixed");
  for (const Marks& column : columns)
    if (const std::size_t line = column.first(comma_or_thousands);
        line != 0 && any(comma) == 0 &&
        (separator != ';' || any(point) != 0 || column.first(none) != 0))
      fail(line, "the comma could mark decimals or thousands; save the numbers without grouping");
}

class Reader {
public:
  Reader(std::string_view text, std::size_t n_columns)
      : rest_(text), separator_(choose_separator(text, n_columns)) {}

  /// Moves to the next line that has fields.
  bool next() {
    do {
      if (rest_.empty()) return false;
      ++line_;
      split_fields(take_line(rest_), separator_, fields_);
    } while (fields_.empty());
    return true;
  }

  /// Moves to the first row, taking the lines before it as titles and headers.
  void find_first_row(const Selection& selection) {
    std::size_t doubtful_line = 0;
    while (next() && headers_.size() < max_title_lines) {
      if (starts_rows(selection)) {
        if (doubtful_line != 0 && headers_.front().size() == fields_.size())
          fail(doubtful_line,
               fmt::format("{} is not a number, yet the line looks like a row of data",
                           quote(*std::ranges::find_if_not(headers_.front(), is_number))));
        return;
      }
      doubtful_line = looks_like_a_row(selection) ? line_ : 0;
      headers_.push_front(fields_);
    }
    throw Error(fmt::format("no row has a number in column {}", selection.columns.front()));
  }

  /// The last line before the rows that has one field for each of theirs, give or take one.
  Fields header() const {
    for (const Fields& fields : headers_)
      if (fields.size() + 1 >= fields_.size() &&
          fields.size() >= std::min<std::size_t>(2, fields_.size()))
        return fields;
    return {};
  }

  Table read(const Selection& selection) {
    find_first_row(selection);
    std::vector<std::optional<std::size_t>> indices;
    indices.reserve(selection.columns.size());
    for (const std::string& column : selection.columns)
      indices.push_back(index_of(column, selection.may_lack_names));
    if (selection.else_first && !indices.front()) return {};
    if (selection.is_default) check_default_columns(indices.size());

    Table table{std::vector<std::vector<double>>(indices.size()), {}};
    std::vector<Marks> marks(indices.size());
    const std::size_t n_named = headers_.empty() ? 0 : headers_.front().size();
    const std::size_t width = n_named > 1 && n_named < fields_.size() ? n_named : fields_.size();
    do {
      if (!headers_.empty() && fields_ == headers_.front()) continue;  // Joined files repeat it.
      if (table.lines.size() == max_table_rows)
        fail(line_, fmt::format("the limit is {} rows", max_table_rows));
      check_width(width);
      for (std::size_t i = 0; i < indices.size(); ++i) {
        const auto index = indices[i];
        if (!index) continue;
        const Number number = number_in(*index);
        marks[i].add(number, line_);
        table.columns[i].push_back(number.value);
      }
      table.lines.push_back(static_cast<std::uint32_t>(line_));
    } while (next());
    check_marks(marks, separator_);
    return table;
  }

private:
  static std::optional<std::size_t> position(const std::string& column) {
    std::size_t number = 0;
    const char* end = column.data() + column.size();
    if (std::from_chars(column.data(), end, number).ptr != end || number == 0) return std::nullopt;
    return number - 1;
  }

  /// For a line that does not start the rows, and would be taken as a title or a header.
  bool looks_like_a_row(const Selection& selection) const {
    const auto is_wanted = [&](std::string_view field) {
      return !is_number(field) && std::ranges::count(selection.columns, field) > 0;
    };
    if (std::ranges::all_of(fields_, is_number) || std::ranges::any_of(fields_, is_wanted))
      return false;
    return fields_.size() > 1 ? std::ranges::any_of(fields_, is_number)
                              : !headers_.empty() && is_spoilt_number(fields_.front());
  }

  /// The first column that is wanted holds a number.
  bool starts_rows(const Selection& selection) const {
    for (const std::string& column : selection.columns) {
      auto index = position(column);
      if (!index) index = find_name(column);
      if (index) return *index < fields_.size() && is_number(fields_[*index]);
    }
    return std::ranges::all_of(fields_, is_number);
  }

  std::optional<std::size_t> find_name(const std::string& name) const {
    for (const bool exactly : {true, false})
      for (const Fields& fields : headers_) {
        const auto found = std::ranges::find_if(fields, [&](std::string_view field) {
          return exactly ? field == name : lower_case(field) == lower_case(name);
        });
        if (found == fields.end()) continue;
        return static_cast<std::size_t>(found - fields.begin()) + (has_row_names(fields) ? 1 : 0);
      }
    return std::nullopt;
  }

  /// R writes a number before each row, and no name for that column.
  bool has_row_names(const Fields& header) const {
    return header.size() + 1 == fields_.size() && fields_.front() == "1";
  }

  std::optional<std::size_t> index_of(const std::string& column, bool may_lack) const {
    if (const auto index = position(column)) return index;
    if (const auto index = find_name(column); index || may_lack) return index;
    fail(line_, fmt::format("no header before this row names a column {}", quote(column)));
  }

  void check_default_columns(std::size_t n_wanted) const {
    const Fields names = header();
    // After time, x is a position that was measured; after f or y, it is the variable.
    const std::string first = names.empty() ? "" : lower_case(names.front());
    if (n_wanted == 2 && (first == "f" || first == "y" || first == "f(x)") && find_name("x"))
      fail(line_, "the header has f before x; say which columns to use, as in --columns 2,1");
    if (fields_.size() <= n_wanted || names.empty()) return;
    if (names.front().empty() || has_row_names(names))
      fail(line_,
           "the first column has no name and may only number the rows; say which columns "
           "to use, as in --columns 2,3");
  }

  /// Decimal commas between commas show only as surplus fields of whole numbers.
  void check_width(std::size_t width) const {
    if (separator_ != ',' || fields_.size() == width) return;
    const auto is_whole = [](std::string_view field) {
      return !field.empty() && field.find_first_not_of("+-0123456789") == std::string_view::npos;
    };
    if (fields_.size() > 2 && std::ranges::all_of(fields_, is_whole))
      fail(line_, fmt::format("it has {} fields where {} were expected; if commas also mark "
                              "decimals, separate the columns by semicolons",
                              fields_.size(), width));
  }

  Number number_in(std::size_t index) const {
    if (index >= fields_.size() || fields_[index].empty())
      fail(line_, fmt::format("column {} has no value", index + 1));
    const auto number = parse_number(fields_[index]);
    if (!number || !std::isfinite(number->value))
      fail(line_, fmt::format("{} in column {} is not a {}number", quote(fields_[index]), index + 1,
                              number ? "finite " : ""));
    return *number;
  }

  std::string_view rest_;
  char separator_;
  std::size_t line_ = 0;
  Fields fields_;
  std::deque<Fields> headers_;  ///< The nearest to the rows first.
};

}  // namespace

Table parse_table(std::string bytes, const Selection& selection) {
  const std::string text = decode_text(std::move(bytes));
  Table table =
      Reader(text, selection.may_lack_names ? 0 : selection.columns.size()).read(selection);
  if (table.columns.empty()) table = Reader(text, 1).read({.columns = {"1"}, .is_default = true});
  return table;
}

}  // namespace primitiva::internal
