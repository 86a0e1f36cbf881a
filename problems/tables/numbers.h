#pragma once

#include <optional>
#include <string_view>

/// One number in a table.
namespace primitiva::internal {

struct Number {
  enum class Mark {
    none,
    point,
    comma,
    comma_or_thousands,  ///< As in 1,234.
    point_or_thousands,
  };

  double value = 0;
  Mark mark = Mark::none;  ///< The decimal mark that it was read with.
};

/// Whether it starts with what a spreadsheet writes in place of a number, such as #N/A.
bool is_error_cell(std::string_view text);
/// Whether the field, which is no number, seems meant for one: "n/a", "#DIV/0!" or "about 3".
bool is_spoilt_number(std::string_view field);

/// Takes decimal points and commas, Fortran's exponents, and NaN and infinity.
std::optional<Number> parse_number(std::string_view field);
inline bool is_number(std::string_view field) { return parse_number(field).has_value(); }

}  // namespace primitiva::internal
