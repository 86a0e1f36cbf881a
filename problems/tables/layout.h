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
};

/// Reads up to and including the first row. Nothing if there is none.
std::optional<TableLayout> find_layout(Records& records, char separator,
                                       const Selection& selection);

/// Throws if the table speaks against x and f being its first two columns.
void check_default_columns(const TableLayout& layout, const Table& table);

}  // namespace primitiva::internal
