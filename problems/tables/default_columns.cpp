#include "problems/tables/default_columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.h"
#include "problems/tables/numbers.h"

namespace primitiva::internal {
namespace {

/// Fewer rows count up by chance.
constexpr std::size_t least_counted_rows = 5;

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
  return std::ranges::count(words, without_unit(name)) > 0;
}

bool is_unit(const std::string& text) {
  constexpr std::array units{"s",     "sec", "seconds", "min",  "minutes", "h",     "hr",
                             "hours", "d",   "day",     "days", "yr",      "years", "m",
                             "ft",    "in",  "hz",      "k",    "v",       "ev",    "deg",
                             "°",     "°c",  "pa",      "bar",  "g",       "l",     "%"};
  return std::ranges::any_of(std::array{"", "k", "c", "m", "u", "µ", "μ", "n", "p"},
                             [&](std::string_view prefix) {
                               return text.starts_with(prefix) &&
                                      std::ranges::count(units, text.substr(prefix.size())) > 0;
                             });
}

/// A counter may have any name, so only those that surely are not one's are known.
bool names_a_quantity(const std::string& name) {
  constexpr std::array words{"x",      "y",      "z",        "r",        "t",     "f",    "depth",
                             "height", "radius", "distance", "position", "angle", "year", "age"};
  const std::string bare = without_unit(name);
  std::string unit = lower_case(trim(name)).substr(bare.size());
  std::erase_if(
      unit, [](char c) { return std::string_view(" ()[],/").find(c) != std::string_view::npos; });
  const std::string word = bare.substr(0, bare.find_first_of("_ /"));
  return is_unit(unit) || ((std::ranges::count(words, word) > 0 || names_a_time(word)) &&
                           (word == bare || !names_an_index(bare.substr(word.size() + 1))));
}

bool is_whole(std::span<const double> x) {
  return std::ranges::all_of(x, [](double value) { return value == std::floor(value); });
}

bool counts_up(std::span<const double> x) {
  return is_whole(x) &&
         std::ranges::adjacent_find(x, [](double a, double b) { return b != a + 1; }) == x.end();
}

/// As a sampled x does, to the digits that it is written with.
bool rises_evenly(std::span<const double> x) {
  const double step = (x.back() - x.front()) / static_cast<double>(x.size() - 1);
  return std::ranges::adjacent_find(x, [&](double a, double b) {
           return !(std::abs(b - a - step) < 0.01 * step);
         }) == x.end();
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

void check_default_columns(const TableLayout& layout, const Table& table) {
  const Header& header = layout.header;
  const Record& row = layout.first_row;
  const auto refuse = [&](const char* cause, const char* columns) {
    fail_at(row.line,
            fmt::format("{} say which columns to use, as in --columns {}", cause, columns));
  };
  const std::vector<double>& x = table.columns.front();
  // After time, x is a position that was measured; after f or y, it is the variable.
  const std::string first = header.names().empty() ? "" : lower_case(header.names().front());
  if (table.columns.size() == 2 && (first == "f" || first == "y" || first == "f(x)") &&
      !header.find("x").empty())
    refuse("the header has f before x;", "2,1");
  if (header.names().empty() && starts_with_column_numbers(row.fields, x))
    refuse("this may be the header that pandas writes; if so put # before it, or else", "1,2");
  if (table.unread.empty()) return;

  const std::vector<double>& f = table.columns.back();
  if (!layout.stamp.empty()) {
    const std::string& name = table.names.back();
    if (names_an_index(name) || names_a_time(name) ||
        (f.size() >= least_counted_rows && counts_up(f) && !names_a_quantity(name)))
      refuse("the column after the time may be a part of it, or number the rows;", "1,3");
    return;
  }
  const bool starts_low = x.front() == 0 || x.front() == 1;
  bool may_number_rows = false;
  if (header.names().empty()) {
    if (table.columns.size() == 2 && is_transposed(row.fields, table.lines.size()))
      refuse("x and f seem to be rows and not columns; save the table transposed, or else", "1,2");
    may_number_rows = table.columns.size() == 2 && x.size() >= least_counted_rows && starts_low &&
                      counts_up(x) && rises_evenly(f);
  } else if (header.fits() && (first.empty() || first.starts_with("unnamed"))) {
    may_number_rows = is_whole(x);
  } else if (!header.fits() && header.names().size() + 1 == row.fields.size()) {
    may_number_rows = starts_low && is_whole(x);
  } else {
    // A few rows may have been dropped.
    const bool counts = is_whole(x) && std::ranges::is_sorted(x) &&
                        x.back() - x.front() < 1.5 * static_cast<double>(x.size());
    may_number_rows = counts && (names_an_index(first) || (starts_low && !names_a_quantity(first)));
  }
  if (may_number_rows) refuse("the first column may only number the rows;", "2,3");
}

}  // namespace primitiva::internal
