#include "problems/tables/layout.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/text.h"
#include "problems/tables/numbers.h"

namespace primitiva::internal {
namespace {

/// The separator is chosen on this many bytes at the end of the file, where no titles are.
constexpr std::size_t sample_bytes = 16384;
constexpr std::size_t max_title_lines = 2000;
/// A message lists this many of a header's names.
constexpr std::size_t max_listed = 12;

bool is_value(std::string_view field) { return is_number(field) || parse_stamp(field); }

std::optional<std::size_t> position(const std::string& column) {
  std::size_t number = 0;
  const char* end = column.data() + column.size();
  if (std::from_chars(column.data(), end, number).ptr != end || number == 0) return std::nullopt;
  return number - 1;
}

/// pandas names its columns 0, 1, … unless it is told otherwise, and leaves the index unnamed.
bool numbers_the_columns(const Fields& fields) {
  for (std::size_t i = 1; i < fields.size(); ++i)
    if (fields[i] != std::to_string(i - 1)) return false;
  return fields[0].empty();
}

class Finder {
public:
  Finder(char separator, const Selection& selection)
      : separator_(separator), selection_(selection) {
    std::ranges::copy_if(selection.columns, std::back_inserter(names_),
                         [](const std::string& column) { return !position(column); });
  }

  std::optional<TableLayout> find(Records& records) {
    std::optional<Record> doubtful;
    std::size_t n_titles = 0;
    for (Record& record = layout_.first_row; records.next(record);) {
      if (!record.is_comment && starts_rows(record)) {
        if (doubtful && doubtful->fields.size() == record.fields.size())
          fail_at(doubtful->line,
                  fmt::format("{} is not a number, yet the line looks like a row of data",
                              quote(*std::ranges::find_if_not(doubtful->fields, is_number))));
        place_columns();
        return std::move(layout_);
      }
      if (!record.is_comment) {
        if (++n_titles > max_title_lines) break;
        layout_.last_title = record.fields;
        doubtful =
            looks_like_a_row(record.fields, n_titles > 1) ? std::optional(record) : std::nullopt;
      }
      if (layout_.titles.size() == 2 * max_title_lines)
        layout_.titles.erase(layout_.titles.begin(), layout_.titles.begin() + max_title_lines);
      layout_.titles.push_back(record);
    }
    return std::nullopt;
  }

private:
  /// For a line that does not start the rows, and would be taken as a title or a header.
  bool looks_like_a_row(const Fields& fields, bool follows_a_title) const {
    const auto is_wanted = [&](std::string_view field) {
      return std::ranges::count(names_, field) > 0;
    };
    if (std::ranges::all_of(fields, is_number) || std::ranges::any_of(fields, is_wanted) ||
        numbers_the_columns(fields))
      return false;
    return fields.size() > 1 ? std::ranges::any_of(fields, is_number)
                             : follows_a_title && is_spoilt_number(fields.front());
  }

  /// The first column that is wanted holds a value.
  bool starts_rows(const Record& record) {
    const Fields& fields = record.fields;
    const auto holds_value = [&](std::string_view field) {
      return selection_.is_measured ? is_value(field) : is_number(field);
    };
    if (std::ranges::none_of(fields, holds_value) || numbers_the_columns(fields)) return false;
    const auto starts_at = [&](std::size_t index) {
      // A date that stands alone is a title.
      return index < fields.size() && holds_value(fields[index]) &&
             (is_number(fields[index]) || std::ranges::any_of(fields, is_number) ||
              layout_.header.fits());
    };
    layout_.header = Header::choose(layout_.titles, record, separator_, names_);
    for (const std::string& column : selection_.columns) {
      if (const auto index = position(column)) return starts_at(*index);
      if (const auto places = layout_.header.find(column); !places.empty() && layout_.header.fits())
        return starts_at(places.front());
    }
    return std::ranges::all_of(fields, holds_value) ||
           static_cast<std::size_t>(std::ranges::count_if(fields, holds_value)) >=
               std::max<std::size_t>(2, fields.size() / 2 + 1);
  }

  std::optional<std::size_t> index_of(std::size_t place) const {
    const std::string& column = selection_.columns[place];
    if (const auto index = position(column)) return index;
    const Header& header = layout_.header;
    const std::vector<std::size_t> places = header.find(column);
    if (places.empty() && selection_.may_lack_names) return std::nullopt;
    if (places.empty()) {
      const auto listed =
          std::span(header.names()).first(std::min(header.names().size(), max_listed));
      std::vector<std::string> shown(listed.size());
      std::ranges::transform(listed, shown.begin(), quote);
      fail_at(layout_.first_row.line,
              fmt::format("no header before this row names a column {}; give --columns {}{}",
                          quote(column), shown.empty() ? "by number" : "by number, or from ",
                          fmt::join(shown, ", ")));
    }
    if (places.size() > 1)
      fail_at(header.line(),
              fmt::format("columns {} and {} are both named {}; give --columns by number",
                          places[0] + 1, places[1] + 1, quote(column)));
    // A note that the first row lacks leaves surplus names after the wanted ones.
    const bool leads =
        places[0] == place && header.names().size() > layout_.first_row.fields.size();
    if (!header.fits() && !leads)
      fail_at(header.line(),
              fmt::format("the header has {} names for {} columns, so it is not known which is {}; "
                          "give --columns by number, as in --columns 2,3",
                          header.names().size(), layout_.first_row.fields.size(), quote(column)));
    return places[0];
  }

  void place_columns() {
    auto& indices = layout_.indices;
    for (std::size_t place = 0; place < selection_.columns.size(); ++place) {
      const auto index = index_of(place);
      if (index && !position(selection_.columns[place]) && std::ranges::count(indices, index) > 0)
        fail_at(layout_.header.line(),
                fmt::format("column {} is the only one for two names; give --columns by number",
                            *index + 1));
      indices.push_back(index);
    }
    const auto x = indices.front();
    if (!x || !selection_.is_measured) return;
    const std::vector<std::size_t> times = layout_.header.find("time");
    layout_.stamp = find_stamp(
        layout_.first_row.fields, *x,
        times.empty() || !layout_.header.fits() ? std::nullopt : std::optional(times[0]));
    if (auto& f = indices.back(); selection_.is_default)
      while (f && std::ranges::count(layout_.stamp, *f) > 0) ++*f;
  }

  char separator_;
  const Selection& selection_;
  std::vector<std::string> names_;
  TableLayout layout_;
};

bool names_an_index(const std::string& name) {
  constexpr std::array words{"index", "idx",    "id",     "no",    "nr",   "n",       "i",
                             "row",   "record", "sample", "point", "line", "unnamed", ""};
  std::string letters = lower_case(name);
  std::erase_if(letters, [](char c) {
    return c == '_' || is_digit(c) || c == ' ' || c == '.' || c == ':' || c == '#';
  });
  for (const std::string_view suffix : {"number", "no", "id"})
    if (letters.ends_with(suffix)) letters.resize(letters.size() - suffix.size());
  return std::ranges::count(words, letters) > 0;
}

bool names_a_time(const std::string& name) {
  constexpr std::array words{"time",  "hour", "hr",      "hhmm",  "minute", "day", "doy",
                             "month", "zeit", "uhrzeit", "heure", "hora",   "aika"};
  return std::ranges::count(
             words, lower_case(trim(std::string_view(name).substr(0, name.find_first_of("(["))))) >
         0;
}

bool is_whole(std::span<const double> x) {
  return std::ranges::all_of(x, [](double value) { return value == std::floor(value); });
}

bool counts_rows(std::span<const double> x) {
  return is_whole(x) && (x.front() == 0 || x.front() == 1) &&
         x.back() - x.front() == static_cast<double>(x.size() - 1);
}

/// pandas saves the header 0,1 for columns without names. As a row, it is out of step with the
/// rest.
bool starts_with_column_numbers(const Fields& first_row, std::span<const double> x) {
  constexpr double usual_ratio = 5;
  Fields with_index{""};
  with_index.insert(with_index.end(), first_row.begin(), first_row.end());
  if (x.size() < 4 || first_row.size() < 2 || !numbers_the_columns(with_index)) return false;
  const double ratio = (x[1] - x[0]) / (x[2] - x[1]);
  return ratio < 0 || ratio > usual_ratio;
}

/// A few long lines, of which the first rises or falls throughout.
bool is_transposed(const Fields& first_row, std::size_t n_rows) {
  constexpr std::size_t max_rows = 3;
  if (n_rows > max_rows || first_row.size() <= n_rows || !std::ranges::all_of(first_row, is_number))
    return false;
  std::vector<double> values;
  for (const std::string_view field : first_row)
    values.push_back(parse_number(field).value_or(Number()).value);
  return std::ranges::adjacent_find(values, std::greater_equal()) == values.end() ||
         std::ranges::adjacent_find(values, std::less_equal()) == values.end();
}

}  // namespace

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
  Record record;
  for (const char separator : candidates) {
    std::pair<std::size_t, std::ptrdiff_t> score;  // Good rows, then fewest fields that are text.
    for (Records records(text, separator, CloseMarks::text); records.next(record);) {
      if (record.is_comment) continue;
      const Fields& fields = record.fields;
      const auto numbers = static_cast<std::size_t>(std::ranges::count_if(fields, is_value));
      if (numbers < n_columns) continue;
      ++score.first;
      // Another separator left inside a field, as in "0,5;1,5" split at its commas.
      score.second -= std::ranges::count_if(fields, [](std::string_view field) {
        return !is_value(field) && field.find_first_of(";\t| ") != std::string_view::npos &&
               field.find_first_not_of("0123456789+-.,eE;\t| ") == std::string_view::npos;
      });
    }
    // Where no row is good, the message should be about the right field.
    if (best_score.first == 0 && text.find(best) == std::string_view::npos) best = separator;
    if (score > best_score) {
      best = separator;
      best_score = score;
    }
  }
  return best;
}

std::optional<TableLayout> find_layout(Records& records, char separator,
                                       const Selection& selection) {
  return Finder(separator, selection).find(records);
}

void check_default_columns(const TableLayout& layout, const Table& table) {
  const Header& header = layout.header;
  const Record& row = layout.first_row;
  const auto refuse = [&](const char* cause, const char* columns) {
    fail_at(row.line,
            fmt::format("{} say which columns to use, as in --columns {}", cause, columns));
  };
  // After time, x is a position that was measured; after f or y, it is the variable.
  const std::string first = header.names().empty() ? "" : lower_case(header.names().front());
  if (table.columns.size() == 2 && (first == "f" || first == "y" || first == "f(x)") &&
      !header.find("x").empty())
    refuse("the header has f before x;", "2,1");
  if (header.names().empty() && starts_with_column_numbers(row.fields, table.columns[0]))
    refuse("this may be the header that pandas writes; if so put # before it, or else", "1,2");
  if (table.unread.empty()) return;
  if (!layout.stamp.empty()) {
    if (names_an_index(table.names.back()) || names_a_time(table.names.back()))
      refuse("the column after the time may be a part of it, or number the rows;", "1,3");
    return;
  }
  if (header.names().empty()) {
    if (table.columns.size() == 2 && is_transposed(row.fields, table.lines.size()))
      refuse("x and f seem to be rows and not columns; save the table transposed, or else", "1,2");
    return;
  }
  const bool is_unnamed = header.fits() && (first.empty() || first.starts_with("unnamed"));
  const bool lacks_a_name = !header.fits() && header.names().size() + 1 == row.fields.size();
  const bool starts_low = table.columns[0].front() == 0 || table.columns[0].front() == 1;
  if (is_unnamed || (lacks_a_name && starts_low && is_whole(table.columns[0])) ||
      (names_an_index(first) && counts_rows(table.columns[0])))
    refuse("the first column may only number the rows;", "2,3");
}

}  // namespace primitiva::internal
