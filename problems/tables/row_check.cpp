#include "problems/tables/row_check.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "problems/tables/numbers.h"

namespace primitiva::internal {
namespace {

/// It takes this many rows, each with this many characters after the decimal mark, to show that a
/// program wrote them in a fixed format.
constexpr std::size_t fixed_rows = 4;
constexpr std::size_t fixed_decimals = 2;

bool is_integer_field(std::string_view field) {
  return !field.empty() && field.find_first_not_of("+-0123456789") == std::string_view::npos;
}

}  // namespace

RowCheck::RowCheck(const TableLayout& layout, char separator)
    : layout_(layout), separator_(separator), first_wanted_(SIZE_MAX), last_wanted_(0) {
  for (const auto index : layout.indices) {
    first_wanted_ = std::min(first_wanted_, index.value_or(SIZE_MAX));
    last_wanted_ = std::max(last_wanted_, index.value_or(0));
  }
  shape_ = shape_of(layout.first_row);
}

std::size_t RowCheck::shape_of(const Record& row) const {
  std::size_t count = std::min(last_wanted_ + 1, row.fields.size());
  while (count < row.fields.size() && is_number(row.fields[count])) ++count;
  return count;
}

void RowCheck::check(const Record& row, std::string_view after) {
  const bool lacks_line_end = row.fields.back().end() == after.begin();
  check_width(row, std::ranges::all_of(after, is_space), lacks_line_end);
  check_digits(row, lacks_line_end);
  check_line_breaks(row);
}

void RowCheck::check_width(const Record& row, bool is_last, bool lacks_line_end) {
  const Record& first = layout_.first_row;
  const std::size_t n_fields = row.fields.size();
  // Decimal commas between commas show only as surplus fields of whole numbers.
  const std::size_t n_names = layout_.last_title.size();
  const std::size_t expected = n_names > 1 ? n_names : first.fields.size();
  if (separator_ == ',' && n_fields > std::max<std::size_t>(expected, 2) &&
      std::ranges::all_of(row.fields, is_integer_field))
    fail_at(row.line, fmt::format("it has {} fields where {} were expected; if commas also mark "
                                  "decimals, separate the columns by semicolons",
                                  n_fields, expected));
  if (row.width == first.width || n_fields <= last_wanted_) return;
  const bool is_short = row.width < first.width;
  const bool may_be_cut =
      is_short && is_last && n_fields == last_wanted_ + 1 && row.width == n_fields;
  // Notes at the end may come and go, but a separator in a text moves the numbers after it.
  const bool may_be_moved =
      !is_short && row.width > n_names && is_number(row.fields.back()) &&
      std::ranges::any_of(std::span(row.fields).first(last_wanted_), [](std::string_view field) {
        return !field.empty() && !is_number(field) && !parse_stamp(field);
      });
  if (shape_of(row) == shape_ && !may_be_moved &&
      !(may_be_cut && lacks_line_end && !has_short_rows_ && n_rows_ > 1)) {
    has_short_rows_ |= is_short;
    return;
  }
  const std::string counts =
      fmt::format("it has {} fields where line {} has {}", row.width, first.line, first.width);
  if (may_be_cut && !has_short_rows_)
    fail_at(row.line, counts + ", and may have been cut off; complete the line or remove it");
  if (separator_ == ' ')
    fail_at(row.line,
            fmt::format("{}, so a value is missing or holds a blank; fill it in, separate the "
                        "columns by commas, or if line {} is a title, put # before it",
                        counts, first.line));
  if (!is_short && row.width > n_names)
    fail_at(row.line,
            counts + ", so a value may hold the separator, or two rows have run together");
  if (is_short && !has_short_rows_)
    warnings_.push_back(fmt::format(
        "line {}: {}; in short rows, the last fields were taken to be those that are missing",
        row.line, counts));
  has_short_rows_ |= is_short;
}

void RowCheck::check_digits(const Record& row, bool ends_the_file) {
  if (n_alike_ != n_rows_++ || row.fields.size() != last_wanted_ + 1) return;
  const std::string_view field = row.fields.back();
  const std::size_t n_decimals =
      field.size() - std::min(field.find_last_of(".,"), field.size() - 1) - 1;
  if (ends_the_file && n_alike_ >= fixed_rows && n_decimals_ >= fixed_decimals &&
      n_decimals < n_decimals_)
    fail_at(row.line,
            fmt::format("the file ends in {}, which has fewer digits than all rows before "
                        "it, and may have been cut off; end the line or remove it",
                        quote(field)));
  if (n_alike_ == 0) n_decimals_ = n_decimals;
  if (n_decimals == n_decimals_) ++n_alike_;
}

void RowCheck::check_line_breaks(const Record& row) {
  if (has_hidden_rows_) return;
  std::string_view rest = row.text;
  for (take_line(rest); !rest.empty() && !has_hidden_rows_;) {
    const Fields fields = split_fields(take_line(rest), separator_);
    has_hidden_rows_ = fields.size() > last_wanted_ && is_number(fields[last_wanted_]) &&
                       is_number(fields[first_wanted_]) && fields.size() == row.fields.size();
  }
  if (has_hidden_rows_)
    warnings_.push_back(
        fmt::format("line {}: a field in quotes runs on over lines that look like rows, and those "
                    "were not read",
                    row.line));
}

void RowCheck::check_comment(const Record& comment) const {
  const std::string_view text = trim(comment.text);
  const Record& first = layout_.first_row;
  if (first_wanted_ > 0 && !is_number(first.fields[0]) && !parse_stamp(first.fields[0]) &&
      text.size() > 1 && !is_space(text[1]) && comment.width == first.width &&
      comment.fields.size() > last_wanted_ && is_number(comment.fields[last_wanted_]))
    fail_at(comment.line, fmt::format("it could be a row or a comment; put its first field in "
                                      "quotes, or a blank after the {}",
                                      text[0]));
}

}  // namespace primitiva::internal
