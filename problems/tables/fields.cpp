#include "problems/tables/fields.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <string>

#include "integrators/core/doubles.h"
#include "integrators/core/text.h"

namespace primitiva::internal {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// What a spreadsheet writes in place of a number.
bool is_error_cell(std::string_view text) {
  return std::ranges::any_of(
      std::array{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#ERROR!"},
      [&](const char* error) { return text.starts_with(error); });
}

bool is_comment(std::string_view text) {
  return (text.starts_with('#') && !is_error_cell(text)) || text.starts_with('%') ||
         text.starts_with('!') || text.starts_with("//") || text.starts_with("```");
}

/// Whether `digits` are groups of three after `mark`, with one to three before, as in 12,345,678.
bool is_grouped(std::string_view digits, char mark) {
  if (digits.starts_with('-')) digits.remove_prefix(1);
  if (digits.size() < 5 || digits.size() % 4 == 0 || digits.front() == '0') return false;
  for (std::size_t i = 0; i < digits.size(); ++i)
    if ((digits.size() - i) % 4 == 0 ? digits[i] != mark : !is_digit(digits[i])) return false;
  return true;
}

std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (end != text.data() + text.size() || error == std::errc::invalid_argument) return std::nullopt;
  if (error != std::errc::result_out_of_range) return value;
  const std::size_t exponent = text.find_first_of("eE");
  return exponent != std::string_view::npos && text[exponent + 1] == '-' ? 0 : infinity;
}

/// Takes a field off the front of `line`, up to but without its separator.
std::string_view take_field(std::string_view& line, char separator) {
  std::size_t from = 0;
  const bool quoted = !line.empty() && (line.front() == '"' || line.front() == '\'');
  if (const std::size_t close = quoted ? line.find(line.front(), 1) : 0;
      close != std::string_view::npos)
    from = close;
  const auto* end = std::find_if(line.begin() + from, line.end(), [separator](char c) {
    return c == separator || (separator == ' ' && is_space(c));
  });
  std::string_view field(line.begin(), end);
  line.remove_prefix(field.size());
  if (const std::size_t comment = field.find(" #", from); comment != std::string_view::npos) {
    field = field.substr(0, comment);
    line = {};
  }
  field = trim(field);
  if (quoted && field.size() > 1 && field.back() == field.front())
    field = trim(field.substr(1, field.size() - 2));
  return field;
}

}  // namespace

void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields) {
  fields.clear();
  if (is_comment(trim(line))) return;
  while (!line.empty()) {
    while (!line.empty() && is_space(line.front()) &&
           (line.front() != separator || separator == ' '))
      line.remove_prefix(1);
    if (separator == ' ' && line.starts_with('#') && !is_error_cell(line)) break;
    fields.push_back(take_field(line, separator));
    if (!line.empty()) line.remove_prefix(1);
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

bool is_spoilt_number(std::string_view field) {
  const std::string lower = lower_case(field);
  constexpr std::string_view wide_digits = "\xEF\xBC";
  return is_error_cell(field) || std::ranges::any_of(field, is_digit) ||
         field.starts_with(wide_digits) ||
         std::ranges::count(std::array{"n/a", "na", "null", "none", "-", "?"}, lower) > 0;
}

std::optional<Number> parse_number(std::string_view field) {
  using enum Number::Mark;
  if (field.starts_with('+') && !field.starts_with("+-")) field.remove_prefix(1);
  const std::size_t last_point = field.rfind('.');
  const bool has_point = last_point != std::string_view::npos;
  if (const auto value = parse_plain(field)) return Number{*value, has_point ? point : none};

  constexpr std::size_t max_length = 400;
  if (field.size() > max_length || field.ends_with(',')) return std::nullopt;
  std::string text(field);
  if (is_grouped(field.substr(0, field.find_first_of(".,")), ' ')) std::erase(text, ' ');
  Number::Mark mark = has_point ? point : none;
  if (const std::size_t last_comma = field.rfind(','); last_comma != std::string_view::npos) {
    if (has_point && is_grouped(field.substr(0, last_point), ',')) {
      std::erase(text, ',');
    } else {
      if (has_point && is_grouped(field.substr(0, last_comma), '.')) std::erase(text, '.');
      mark = is_grouped(field, ',') ? comma_or_thousands : comma;
      std::ranges::replace(text, ',', '.');
    }
  }
  std::ranges::replace_if(
      text, [](char c) { return c == 'D' || c == 'd'; }, 'e');
  // Fortran drops the letter before an exponent of three digits.
  if (const std::size_t n = text.size();
      has_point && n > 5 && is_digit(text[n - 5]) && (text[n - 4] == '-' || text[n - 4] == '+'))
    text.insert(n - 4, "e");
  const auto value = parse_plain(text);
  if (!value) return std::nullopt;
  return Number{*value, mark};
}

}  // namespace primitiva::internal
