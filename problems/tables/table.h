#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "problems/tables/times.h"

namespace primitiva::internal {

inline constexpr std::size_t max_table_rows = 10'000'000;
inline constexpr std::size_t max_table_bytes = std::size_t{1} << 30U;

/// Which columns to read, and what they may hold beside finite numbers.
struct Selection {
  std::vector<std::string> columns;  ///< Each a name in the header, or a number from 1.
  bool is_default = false;  ///< Nobody chose them, so a header that speaks against them is refused.
  bool may_lack_names = false;  ///< A name that no header has gives an empty column.
  /// If no header has the one name that is asked for, the first column is the default, unless
  /// several have names.
  bool else_first = false;
  bool allows_infinity = false;
  /// Then the first column may hold dates and times of day, which become seconds from the first
  /// row.
  bool is_measured = false;
  std::optional<DateOrder> date_order = std::nullopt;
  /// In the last column of measured data, these numbers or texts become NaN.
  std::vector<std::string> missing = {};
};

struct Table {
  std::vector<std::vector<double>> columns;  ///< In the order of the selection.
  std::vector<std::uint32_t> lines;          ///< Of each row, from 1.
  std::vector<std::string> names = {};       ///< Of the columns; empty where there is none.
  /// The same of the other columns that hold a number in the first row.
  std::vector<std::string> unread = {};
  bool has_times = false;
  std::vector<std::string> warnings = {};
};

/// Reads a table as people save it, from text that `decode_text` gave. Lines before the first row
/// are titles, or the header. Every later line is a row, a comment or empty, up to what
/// `ends_table` allows; anything else throws, with its line.
Table parse_table(std::string_view text, const Selection& selection);

}  // namespace primitiva::internal
