#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "problems/tables/records.h"

/// Dates and times of day in a table.
namespace primitiva::internal {

enum class DateOrder { dmy, mdy, ymd };

/// A date, a time of day, or both.
struct Stamp {
  /// Days since 1970 under each `DateOrder` that makes it a date.
  using Days = std::array<std::optional<std::int32_t>, 3>;

  std::optional<Days> date;
  bool has_clock = false;
  double seconds = 0;  ///< From the date's midnight in UTC, if there is a zone.
  bool has_zone = false;
  std::string_view unknown_zone;  ///< A zone's name that says nothing of its offset.
};

std::optional<Stamp> parse_stamp(std::string_view text);

/// Fields [first, end) of a row.
struct Span {
  std::size_t first = 0;
  std::size_t end = 0;
};

/// The fields around `index` that make one stamp, as a date, a time, "PM" and a zone may. Nothing
/// if that field is no stamp.
std::optional<Span> find_stamp(const Fields& fields, std::size_t index);

/// Collects a column of stamps, whose meaning depends on all of them.
class TimeColumn {
public:
  /// Returns the part that `finish` needs in `x`. Throws if the text is not like the first.
  double add(std::string_view text, std::size_t line);
  /// Makes `x` the seconds from the first row. Throws if that could be done in two ways. The `hint`
  /// is the column's name, which may give the order.
  void finish(std::span<double> x, std::span<const std::uint32_t> lines,
              std::optional<DateOrder> order, std::string_view hint,
              std::vector<std::string>& warnings) const;

private:
  struct Run {
    std::size_t first_row;
    Stamp::Days days;
  };

  std::size_t choose_order(std::span<const std::uint32_t> lines, std::optional<DateOrder> order,
                           std::string_view hint) const;

  std::size_t n_rows_ = 0;
  std::string first_text_;
  Stamp first_;
  std::string first_zone_;
  std::vector<Run> runs_;  ///< Of rows with one date.
};

/// Whole numbers such as 20200301 and 1159, read as dates and times of day.
struct PackedTimes {
  std::vector<double> seconds;  ///< From the first.
  bool matter = false;          ///< They are spaced otherwise than the numbers are.
};
/// Nothing unless all are dates of one length, or times that are evenly spaced when the numbers are
/// not.
std::optional<PackedTimes> unpack_times(std::span<const double> x);

}  // namespace primitiva::internal
