// Promises that a header fits only if its names can be given to the columns in one way. With a name
// too few, the first column may number the rows, or the last may be a flag.

#include "problems/tables/header.h"

#include <algorithm>

#include "core/text.h"
#include "problems/tables/numbers.h"
#include "problems/tables/times.h"

namespace primitiva::internal {
namespace {

using Names = std::vector<std::string>;

/// Names are looked for this many lines before the rows.
constexpr std::size_t max_distance = 100;

Names as_names(const Fields& fields) {
  Names names(fields.begin(), fields.end());
  for (std::string& name : names)
    for (std::size_t at = name.find("\"\""); at != std::string::npos;
         at = name.find("\"\"", at + 1))
      name.erase(at, 1);
  return names;
}

/// How many characters of the record stand before `place`.
std::size_t column_of(const Record& record, const char* place) {
  return split_characters(
             record.text.substr(0, static_cast<std::size_t>(place - record.text.data())))
      .size();
}

/// Joins each word to the one before it, if `belongs` says so of the two and the blanks between.
template <class Belongs>
Names join_words(const Fields& words, const Belongs& belongs) {
  Fields names;
  for (const std::string_view word : words)
    if (!names.empty() &&
        belongs(names.back(), std::string_view(names.back().end(), word.begin()), word))
      names.back() = {names.back().begin(), word.end()};
    else
      names.push_back(word);
  return as_names(names);
}

Names split_at_wide_blanks(const Fields& words) {
  return join_words(words, [](auto, std::string_view between, auto) { return between == " "; });
}

/// As in "Time (s)" and "q [W / m]".
Names keep_units(const Fields& words) {
  return join_words(words, [](std::string_view name, auto, std::string_view word) {
    const auto count = [&](char c) { return std::ranges::count(name, c); };
    return word.starts_with('(') || word.starts_with('[') ||
           count('(') + count('[') > count(')') + count(']');
  });
}

/// As pandas and R print a frame: no name over the index, and each other ends where its column
/// does.
std::optional<Names> align_as_frame(const Record& line, const Record& row) {
  if (column_of(line, line.fields[0].begin()) < column_of(row, row.fields[0].end()))
    return std::nullopt;
  Names names;
  auto word = line.fields.begin();
  for (const std::string_view field : row.fields) {
    const std::size_t end = column_of(row, field.end());
    const auto last = std::find_if(word, line.fields.end(), [&](std::string_view candidate) {
      return column_of(line, candidate.end()) >= end;
    });
    if (last == line.fields.end()) return std::nullopt;
    const bool is_aligned = column_of(line, last->end()) == end;
    if (!is_aligned && last != word) return std::nullopt;
    names.emplace_back(word->begin(), is_aligned ? last->end() : word->begin());
    if (is_aligned) word = last + 1;
  }
  return word == line.fields.end() ? std::optional(names) : std::nullopt;
}

/// Between blanks, a date and its time are two fields under one name.
void spread_over_stamps(Names& names, const Fields& row) {
  for (std::size_t i = 0; i < names.size() && names.size() < row.size(); ++i)
    if (const auto parts = find_stamp(row, i);
        !parts.empty() && parts.front() == i && parts.back() >= i) {
      const std::size_t n_more = std::min(parts.size() - 1, row.size() - names.size());
      names.insert(names.begin() + static_cast<std::ptrdiff_t>(i) + 1, n_more, "");
      i = parts.back();
    }
}

Names split_names(const Record& line, const Record& row, char separator) {
  // Aligning is quadratic in the length of the lines, and no printed frame is wider than this.
  constexpr std::size_t max_frame_bytes = 1000;
  const std::size_t wanted = row.fields.size();
  if (separator != ' ' && (!line.is_comment || line.fields.size() > 1))
    return as_names(line.fields);
  // NumPy writes a header as it is given, often with other separators than the rows have.
  if (line.is_comment) {
    const std::string_view text(line.fields.front().begin(), line.fields.back().end());
    if (const Fields fields = split_fields(text, ','); fields.size() == wanted)
      return as_names(fields);
  }
  const Fields words = separator == ' ' ? line.fields : split_fields(line.fields[0], ' ');
  if (!line.is_comment && line.text.size() + row.text.size() < max_frame_bytes)
    if (auto names = align_as_frame(line, row)) return std::move(*names);
  if (Names names = split_at_wide_blanks(words); names.size() == wanted) return names;
  Names names = keep_units(words);
  spread_over_stamps(names, row.fields);
  return names;
}

}  // namespace

std::string without_unit(std::string_view name) {
  return lower_case(trim(name.substr(0, std::min(name.find_first_of("([,"), name.find(" / ")))));
}

Header::Header(const Record& line, const Record& row, char separator)
    : line_(line.line), names_(split_names(line, row, separator)) {
  const std::size_t n_fields = row.fields.size();
  const bool has_quoted_index = trim(row.text).starts_with('"') && row.fields[0] == "1";
  if (names_.size() + 1 == n_fields && has_quoted_index && !line.is_comment)
    names_.insert(names_.begin(), "");
  if (names_.size() >= n_fields) {
    fits_ = names_.size() == n_fields || (separator != ' ' && !line.is_comment) ||
            names_.size() == row.width;
    return;
  }
  // The surplus is at the end if it is a note, or if nothing before it can be an index or hold a
  // separator.
  const auto named = std::span(row.fields).first(names_.size());
  const bool may_be_index = row.fields[0].find_first_not_of("0123456789") == std::string::npos;
  fits_ = !line.is_comment && (!is_number(row.fields[names_.size()]) ||
                               (!may_be_index && std::ranges::all_of(named, is_number)));
}

Header Header::choose(std::span<const Record> lines, const Record& row, char separator,
                      std::span<const std::string> wanted) {
  Header best;
  std::pair<std::ptrdiff_t, bool> best_score{-1, false};
  for (std::size_t distance = 1; distance <= std::min(lines.size(), max_distance); ++distance) {
    const Record& line = lines[lines.size() - distance];
    if (line.is_comment && std::ranges::all_of(line.fields, is_number)) continue;
    Header header(line, row, separator);
    const auto n_found = std::ranges::count_if(
        wanted, [&](const std::string& name) { return !header.find(name).empty(); });
    const std::size_t count = header.names_.size();
    const bool is_plausible = line.is_comment
                                  ? header.fits_
                                  : count + 1 >= row.fields.size() &&
                                        count >= std::min<std::size_t>(2, row.fields.size());
    // The nearest of equals wins.
    if (const std::pair score{n_found, !line.is_comment && is_plausible};
        (is_plausible || (n_found > 0 && !line.is_comment)) && score > best_score) {
      best = std::move(header);
      best_score = score;
    }
  }
  return best;
}

std::string Header::name(std::size_t column) const {
  return fits_ && column < names_.size() ? names_[column] : "";
}

std::vector<std::size_t> Header::find(const std::string& name) const {
  const std::string lower = lower_case(name);
  std::vector<std::size_t> places;
  for (int way = 0; way < 3 && places.empty() && !name.empty(); ++way)
    for (std::size_t i = 0; i < names_.size(); ++i)
      if (way == 0 ? names_[i] == name
                   : (way == 1 ? lower_case(names_[i]) : without_unit(names_[i])) == lower)
        places.push_back(i);
  return places;
}

}  // namespace primitiva::internal
