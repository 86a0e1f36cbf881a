#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace primitiva::internal {

inline constexpr std::size_t max_table_rows = 10'000'000;
inline constexpr std::size_t max_table_bytes = std::size_t{1} << 30U;

/// Which columns to read.
struct Selection {
  std::vector<std::string> columns;  ///< Each a name in the header, or a number from 1.
  bool is_default = false;  ///< Nobody chose them, so a header that speaks against them is refused.
  bool may_lack_names = false;  ///< A name that no header has gives an empty column.
  /// If no header has the one name that is asked for, the first column is the default.
  bool else_first = false;
};

struct Table {
  std::vector<std::vector<double>> columns;  ///< Finite numbers, in the order of the selection.
  std::vector<std::uint32_t> lines;          ///< Of each row, from 1.
};

/// Reads a table as people save it. Lines before the first row are titles, or the header. Every
/// later line is a row, a comment or empty; anything else throws, with its line.
Table parse_table(std::string bytes, const Selection& selection);

}  // namespace primitiva::internal
