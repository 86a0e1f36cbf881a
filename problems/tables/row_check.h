#pragma once

#include "problems/tables/layout.h"

namespace primitiva::internal {

/// Holds each record to the first row. It throws where a value may have moved to another column or
/// been cut short, or where a comment may be a row.
class RowCheck {
public:
  /// The layout must outlive it, and have one index at least.
  RowCheck(const TableLayout& layout, char separator);

  /// `after` is the text that follows the row.
  void check(const Record& row, std::string_view after);
  void check_comment(const Record& comment) const;

  const std::vector<std::string>& warnings() const { return warnings_; }

private:
  /// The count of fields up to the first, after the wanted ones, that is no number.
  std::size_t shape_of(const Record& row) const;
  void check_width(const Record& row, bool is_last, bool lacks_line_end);
  void check_digits(const Record& row, bool ends_the_file);
  void check_line_breaks(const Record& row);

  const TableLayout& layout_;
  char separator_;
  std::size_t first_wanted_;
  std::size_t last_wanted_;
  std::size_t shape_;
  bool has_short_rows_ = false;
  bool has_hidden_rows_ = false;
  /// Of the last field, if all of this many rows have had the same.
  std::size_t n_decimals_ = 0;
  std::size_t n_alike_ = 0;
  std::size_t n_rows_ = 0;
  std::vector<std::string> warnings_;
};

}  // namespace primitiva::internal
