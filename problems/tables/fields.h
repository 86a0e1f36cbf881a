#pragma once

#include <optional>
#include <string_view>
#include <vector>

/// One line of a table, and one number in it.
namespace primitiva::internal {

/// Splits at `separator`, or at runs of blanks if it is ' '. Quotes and blanks around a field, a
/// comment after the last one and empty fields at the end are left out. A comment line has none.
void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields);

struct Number {
  enum class Mark {
    none,
    point,
    comma,
    comma_or_thousands,  ///< As in 1,234.
  };

  double value = 0;
  Mark mark = Mark::none;  ///< The decimal mark that it was read with.
};

/// Whether the field, which is no number, seems meant for one: "n/a", "#DIV/0!" or "about 3".
bool is_spoilt_number(std::string_view field);

/// Takes decimal points and commas, Fortran's exponents, and NaN and infinity.
std::optional<Number> parse_number(std::string_view field);

}  // namespace primitiva::internal
