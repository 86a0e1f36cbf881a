#include "problems/tables/records.h"

#include <fmt/format.h>
#include <primitiva/interruption.h>
#include <primitiva/status.h>

#include <algorithm>

#include "core/text.h"
#include "problems/tables/numbers.h"

namespace primitiva::internal {
namespace {

/// A quote that is not closed within this many bytes is only a character.
constexpr std::size_t max_quoted_bytes = 65536;

/// The length of the comment's mark that the text starts with, or 0.
std::size_t mark_length(std::string_view text) {
  if (text.starts_with("//") || text.starts_with("```") || text.starts_with('%') ||
      text.starts_with('!') || (text.starts_with('#') && !is_error_cell(text)))
    return std::min(text.find_first_not_of(text.front()), text.size());
  return 0;
}

/// Takes one record off the front of a text.
class Splitter {
public:
  Splitter(std::string_view& rest, char separator) : rest_(rest), separator_(separator) {}

  void split(Fields& fields) {
    fields.clear();
    do {
      skip_blanks();
      if (separator_ == ' ' && (at_line_end() || starts_comment(fields))) break;
      fields.push_back(take_field());
    } while (take_separator());
    take_line(rest_);
  }

private:
  bool at_line_end() const { return rest_.empty() || rest_.front() == '\n'; }
  bool separates(char c) const {
    return c == separator_ || c == '\n' || (separator_ == ' ' && is_space(c));
  }
  bool is_padding(char c) const {
    return is_space(c) && c != '\n' && (c != separator_ || separator_ == ' ');
  }
  void skip_blanks() {
    while (!rest_.empty() && is_padding(rest_.front())) rest_.remove_prefix(1);
  }
  bool take_separator() {
    if (at_line_end() || !separates(rest_.front())) return false;
    rest_.remove_prefix(1);
    return true;
  }

  /// Between blanks, "run #1 0 2" holds no comment, and "0 2 #1" does.
  bool starts_comment(const Fields& before) const {
    return rest_.front() == '#' && !is_error_cell(rest_) && !before.empty() &&
           (rest_.size() == 1 || is_space(rest_[1]) || is_number(before.back()));
  }

  /// Of the quote that ends the field, or `std::string_view::npos`. Only double quotes reach across
  /// lines.
  std::size_t find_closing_quote() const {
    const char mark = rest_.front();
    const std::string_view text = rest_.substr(0, max_quoted_bytes);
    bool is_first_line = true;
    for (std::size_t i = 1; i < text.size(); ++i) {
      if (text[i] == '\n' && mark != '"') break;
      is_first_line &= text[i] != '\n';
      if (text[i] != mark) continue;
      if (i + 1 < text.size() && text[i + 1] == mark) {
        ++i;
        continue;
      }
      std::size_t next = i + 1;
      while (separator_ != ' ' && next < text.size() && is_padding(text[next])) ++next;
      if (next == text.size() || separates(text[next]) || (next > i + 1 && text[next] == '#'))
        return i;
      if (!is_first_line) break;
    }
    return std::string_view::npos;
  }

  std::string_view take_field() {
    if (rest_.starts_with('"') || rest_.starts_with('\''))
      if (const std::size_t close = find_closing_quote(); close != std::string_view::npos) {
        const std::string_view field = trim(rest_.substr(1, close - 1));
        rest_.remove_prefix(close + 1);
        if (separator_ != ' ') skip_blanks();
        return field;
      }
    std::size_t end = 0;
    for (; end < rest_.size() && !separates(rest_[end]); ++end)
      if (rest_[end] == '#' && end > 0 && is_space(rest_[end - 1]) && is_comment_at(end)) break;
    const std::string_view field = trim(rest_.substr(0, end));
    rest_.remove_prefix(end);
    return field;
  }

  /// In a field of text, as in "Sample #" and "run #1", the mark is only a character.
  bool is_comment_at(std::size_t mark) const {
    if (is_number(trim(rest_.substr(0, mark)))) return true;
    const std::string_view after = rest_.substr(mark + 1, max_quoted_bytes);
    const std::size_t end = after.find_first_of(std::string{separator_, '\n'});
    return after.starts_with(' ') && (end == std::string_view::npos || after[end] == '\n');
  }

  std::string_view& rest_;
  char separator_;
};

void drop_empty_end(Fields& fields) {
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

}  // namespace

void fail_at(std::size_t line, const std::string& cause) {
  throw Error(fmt::format("line {}: {}", line, cause));
}

bool Records::next(Record& record) {
  InterruptionScope::poll();
  while (!rest_.empty()) {
    const std::string_view start = rest_;
    const std::string_view content =
        rest_.substr(std::min(rest_.find_first_not_of(" \t"), rest_.size()));
    const std::size_t mark = mark_length(content);
    record.line = ++line_;
    record.is_comment = mark > 0 && (marks_ == CloseMarks::comment || mark == content.size() ||
                                     is_space(content[mark]));
    if (record.is_comment) {
      record.text = take_line(rest_);
      std::string_view words = trim(record.text).substr(mark);
      Splitter(words, separator_).split(record.fields);
    } else {
      Splitter(rest_, separator_).split(record.fields);
      record.text = start.substr(0, start.size() - rest_.size());
      if (record.text.ends_with('\n')) record.text.remove_suffix(1);
      line_ += static_cast<std::size_t>(std::ranges::count(record.text, '\n'));
    }
    record.width = record.fields.size();
    drop_empty_end(record.fields);
    if (!record.fields.empty()) return true;
  }
  return false;
}

Fields split_fields(std::string_view line, char separator) {
  Fields fields;
  Splitter(line, separator).split(fields);
  drop_empty_end(fields);
  return fields;
}

}  // namespace primitiva::internal
