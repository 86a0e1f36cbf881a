#include "problems/tables/layout.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>

#include "core/text.h"
#include "problems/tables/numbers.h"

namespace primitiva::internal {
namespace {

/// The separator is chosen on this many bytes at the end of the file, where no titles are.
constexpr std::size_t sample_bytes = 16384;
/// A message lists this many of a header's names.
constexpr std::size_t max_listed = 12;

bool is_value(std::string_view field) { return is_number(field) || parse_stamp(field); }

std::optional<std::size_t> position(const std::string& column) {
  std::size_t number = 0;
  const char* end = column.data() + column.size();
  if (std::from_chars(column.data(), end, number).ptr != end || number == 0) return std::nullopt;
  return number - 1;
}

/// The parts of "1+2+3" or "year+month+day". Empty if it is no such sum.
Fields parts_of(const std::string& column) {
  constexpr std::size_t least_parts = 2;
  const Fields parts = split_list(column, '+');
  return parts.size() >= least_parts && std::ranges::count(parts, "") == 0 ? parts : Fields();
}

bool holds_names(const Record& line, char separator, std::span<const std::string> names) {
  if (names.empty() || std::ranges::all_of(line.fields, is_number)) return false;
  const Header header(line, line, separator);
  return std::ranges::none_of(names,
                              [&](const std::string& name) { return header.find(name).empty(); });
}

class Finder {
public:
  /// `time_parts` are the columns that complete the first one's time.
  Finder(char separator, const Selection& selection, std::vector<std::string> time_parts)
      : separator_(separator), selection_(selection), time_parts_(std::move(time_parts)) {
    std::ranges::copy_if(selection.columns, std::back_inserter(names_),
                         [](const std::string& column) { return !position(column); });
    std::ranges::copy_if(time_parts_, std::back_inserter(names_),
                         [](const std::string& column) { return !position(column); });
  }

  std::optional<TableLayout> find(Records& records) {
    layout_.separator = separator_;
    if (!selection_.may_lack_names) skip_to_names(records);
    std::optional<Record> doubtful;
    std::size_t n_titles = 0;
    for (Record& record = layout_.first_row; records.next(record);) {
      const bool is_corner = !record.is_comment && has_empty_corner(record, records);
      if (!record.is_comment && !is_corner && starts_rows(record)) {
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
        doubtful = !is_corner && looks_like_a_row(record.fields, n_titles > 1)
                       ? std::optional(record)
                       : std::nullopt;
      }
      if (layout_.titles.size() == 2 * max_title_lines)
        layout_.titles.erase(layout_.titles.begin(), layout_.titles.begin() + max_title_lines);
      layout_.titles.push_back(record);
    }
    return std::nullopt;
  }

private:
  /// Leaves `records` before the first line that has all the names, if there is one.
  void skip_to_names(Records& records) {
    Record line;
    for (Records before = records, after = records; !names_.empty() && after.next(line);
         before = after)
      if (holds_names(line, separator_, names_) && heads_rows(line, after)) {
        records = before;
        layout_.names = names_;
        return;
      }
  }

  /// Only units may stand between a header and its rows. A title may hold the names by chance.
  bool heads_rows(const Record& line, Records rest) const {
    constexpr int max_lines_between = 3;
    Record row;
    for (int n = 0; n <= max_lines_between && rest.next(row); ++n)
      if (!row.is_comment && std::ranges::any_of(row.fields, is_value)) {
        const Header header(line, row, separator_);
        return header.fits() && std::ranges::all_of(names_, [&](const std::string& name) {
                 const auto places = header.find(name);
                 return !places.empty() && places[0] < row.fields.size() &&
                        (name != names_[0] || is_value(row.fields[places[0]]));
               });
      }
    return false;
  }

  /// As in ",220,254": the columns are named by numbers, and the first not at all.
  bool has_empty_corner(const Record& line, Records rest) const {
    Record row;
    return line.fields[0].empty() && layout_.last_title.size() != line.fields.size() &&
           rest.next(row) && is_value(row.fields[0]) && row.width == line.width;
  }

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

  std::optional<std::size_t> index_of(const std::string& column, std::size_t place) const {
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
      const auto index = index_of(selection_.columns[place], place);
      if (index && !position(selection_.columns[place]) && std::ranges::count(indices, index) > 0)
        fail_at(layout_.header.line(),
                fmt::format("column {} is the only one for two names; give --columns by number",
                            *index + 1));
      indices.push_back(index);
    }
    const auto x = indices.front();
    if (!x || !selection_.is_measured) return;
    const Fields& fields = layout_.first_row.fields;
    if (!time_parts_.empty()) {
      layout_.stamp = {*x};
      for (const std::string& part : time_parts_)
        layout_.stamp.push_back(index_of(part, SIZE_MAX).value_or(SIZE_MAX));
      layout_.is_split_time = is_number(fields[*x]);
      for (std::size_t part = 0; layout_.is_split_time && part < layout_.stamp.size(); ++part)
        if (const std::string name = layout_.header.name(layout_.stamp[part]);
            !name.empty() && !may_name_part(without_unit(name), part))
          fail_at(layout_.header.line(),
                  fmt::format("the parts of a time go year+month+day+hour+minute+second, and {} is "
                              "not the one in place {}",
                              quote(name), part + 1));
      return;
    }
    std::vector<std::string> names(fields.size());
    for (std::size_t i = 0; i < names.size(); ++i) names[i] = without_unit(layout_.header.name(i));
    // A column that was asked for as f is no part of the time.
    if (const auto f = indices.back();
        !selection_.is_default && f && *f < names.size() && f != x && is_number(fields[*f]))
      names[*f] = "f";
    layout_.stamp = find_stamp(fields, *x, names);
    if (auto& f = indices.back(); selection_.is_default)
      while (f && std::ranges::count(layout_.stamp, *f) > 0) ++*f;
  }

  char separator_;
  const Selection& selection_;
  std::vector<std::string> time_parts_;
  std::vector<std::string> names_;
  TableLayout layout_;
};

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
  Fields parts = selection.is_measured ? parts_of(selection.columns.front()) : Fields();
  // A header may have a name such as "Na+K".
  Record line;
  Records titles = records;
  for (std::size_t n = 0; !parts.empty() && n < max_title_lines && titles.next(line); ++n)
    if (holds_names(line, separator, std::span(selection.columns).first(1))) parts.clear();
  if (parts.empty()) return Finder(separator, selection, {}).find(records);

  Selection by_first_part = selection;
  by_first_part.columns.front() = parts.front();
  return Finder(separator, by_first_part, {parts.begin() + 1, parts.end()}).find(records);
}

bool ends_table(const Record& closing, Records rest, const TableLayout& layout,
                std::span<const double> x_so_far) {
  const std::size_t x = layout.indices.front().value_or(0);
  const auto x_in = [&](const Record& line) {
    return x < line.fields.size() ? line.fields[x] : "";
  };
  // A row that is damaged keeps its width, and something of its numbers.
  const auto may_be_row = [&](const Record& line) {
    const std::string_view field = x_in(line);
    return is_value(field) || (line.width == layout.first_row.width &&
                               (field.empty() || is_spoilt_number(field) || line.width == 1) &&
                               (line.width == 1 || std::ranges::any_of(line.fields, is_number) ||
                                (!field.empty() && (is_digit(field[0]) || field[0] == '-') &&
                                 std::ranges::any_of(field, is_digit))));
  };
  if (may_be_row(closing) || is_value(closing.fields[0])) return false;

  std::vector<Record> titles{closing};
  bool has_other_table = false;
  for (Record line; rest.next(line);) {
    if (line.is_comment) continue;
    if (holds_names(line, layout.separator, layout.names))
      fail_at(line.line, fmt::format("this table has the same names as that from line {}; save "
                                     "each in a file of its own",
                                     layout.header.line()));
    if (has_other_table) continue;
    if (!may_be_row(line) && !is_value(line.fields[0])) {
      titles.push_back(line);
      if (titles.size() > max_title_lines) return false;
      continue;
    }
    // Text between rows of one shape is only an interruption if it is one line, or if x goes on.
    const Header header = Header::choose(titles, line, layout.separator, {});
    const auto next_x = parse_number(x_in(line));
    const bool starts_anew =
        layout.stamp.empty() &&
        (!next_x || (next_x->value - x_so_far.back()) * (x_so_far.back() - x_so_far.front()) < 0);
    has_other_table =
        !layout.names.empty() && header.fits() &&
        ((titles.size() > 1 && starts_anew) || line.width != layout.first_row.width) &&
        !holds_names(closing, layout.separator, layout.names);
    if (!has_other_table) return false;
  }
  return true;
}

bool numbers_the_columns(const Fields& fields) {
  for (std::size_t i = 1; i < fields.size(); ++i)
    if (fields[i] != std::to_string(i - 1)) return false;
  return fields[0].empty();
}

}  // namespace primitiva::internal
