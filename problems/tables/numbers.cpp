#include "problems/tables/numbers.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <string>

#include "core/doubles.h"
#include "core/text.h"

namespace primitiva::internal {
namespace {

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

}  // namespace

bool is_error_cell(std::string_view text) {
  return std::ranges::any_of(
      std::array{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#ERROR!"},
      [&](const char* error) { return text.starts_with(error); });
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
  if (const auto value = parse_plain(field))
    return Number{*value, !has_point ? none : is_grouped(field, '.') ? point_or_thousands : point};

  constexpr std::size_t max_length = 400;
  if (field.size() > max_length || field.ends_with(',')) return std::nullopt;
  std::string text(field);
  for (const char group_mark : {' ', '\''})
    if (is_grouped(field.substr(0, field.find_first_of(".,")), group_mark))
      std::erase(text, group_mark);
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
