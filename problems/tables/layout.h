#pragma once

#include "problems/tables/header.h"
#include "problems/tables/table.h"

/// Where a table's rows start, and which of their fields are wanted.
namespace primitiva::internal {

/// The one that gives the most rows with `n_columns` values or more; 0 stands for any count.
char choose_separator(std::string_view text, std::size_t n_columns);

struct TableLayout {
  std::vector<Record> titles;  ///< All before the first row, comments too.
  Fields last_title;           ///< Of those that are no comments.
  Header header;
  Record first_row;
  /// The field of each column in the selection; nothing for a name that the header lacks.
  std::vector<std::optional<std::size_t>> indices;
  std::vector<std::size_t> stamp;  ///< The fields of the first column, if it holds times.
  bool is_split_time = false;      ///< They are numbers, from the year down.
  char separator = ',';
  std::vector<std::string> names;  ///< Those in the selection, if one line holds them all.
};

inline constexpr std::size_t max_title_lines = 2000;

/// Reads up to and including the first row. Nothing if there is none. If one line has all the names
/// that are asked for, what stands before it is passed over.
std::optional<TableLayout> find_layout(Records& records, char separator,
                                       const Selection& selection);

/// `closing` stands where a row should, and has no x. Whether the table ends there: only text
/// follows, or if names chose it, tables with other names.
bool ends_table(const Record& closing, Records rest, const TableLayout& layout,
                std::span<const double> x_so_far);

/// pandas names its columns 0, 1, … unless it is told otherwise, and leaves the index unnamed.
bool numbers_the_columns(const Fields& fields);

}  // namespace primitiva::internal
