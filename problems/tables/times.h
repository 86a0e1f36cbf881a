#pragma once

#include <primitiva/data_files.h>

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "problems/tables/records.h"

/// Dates and times of day in a table.
namespace primitiva::internal {

inline constexpr double minute = 60;
inline constexpr double hour = 60 * minute;
inline constexpr double day = 24 * hour;

/// A date, a time of day, or both.
struct Stamp {
  /// Days since 1970 under each `DateOrder` that makes it a date.
  using Days = std::array<std::optional<std::int32_t>, 3>;

  struct Date {
    Days days;
    bool lacks_century = false;
    bool names_month = false;

    bool operator==(const Date&) const = default;
  };

  std::optional<Date> date;
  bool has_clock = false;
  double seconds = 0;  ///< From the date's midnight in UTC, if there is a zone.
  bool has_zone = false;
  std::string_view unknown_zone;  ///< A zone's name that says nothing of its offset.
};

std::optional<Stamp> parse_stamp(std::string_view text);

/// The fields of a row that make one stamp with that at `index`, in the order date, time, "PM" and
/// zone. Empty if that field is no stamp. A time takes the row's date from anywhere. A date takes a
/// time from beside it, or from a field named "time"; any other may be that of an event. `names`
/// are those of the fields, in lower case, as far as they are known.
std::vector<std::size_t> find_stamp(const Fields& fields, std::size_t index,
                                    std::span<const std::string> names = {});

/// Whether a column of this name, in lower case, may be that part of a time, from 0 for the year.
bool may_name_part(std::string_view name, std::size_t part);
/// Whether it is that of an offset from UTC.
bool names_an_offset(std::string_view name);

/// A stamp's text from the numbers of its year, month and day, and maybe its hour, minute and
/// second. Throws if they make none.
std::string join_time_parts(const Fields& parts, std::size_t line);

/// Collects a column of stamps, whose meaning depends on all of them.
class TimeColumn {
public:
  /// The column's name may give the order of a date, or say that 12:30 is minutes and seconds.
  explicit TimeColumn(std::string_view name);

  /// Returns the part that `finish` needs in `x`. Throws if the text is not like the first.
  double add(std::string_view text, std::size_t line);
  /// Makes `x` the seconds from the first row. Throws if that could be done in two ways.
  void finish(std::span<double> x, std::span<const std::uint32_t> lines,
              std::optional<DateOrder> order, std::vector<std::string>& warnings) const;

private:
  struct Run {
    std::size_t first_row;
    Stamp::Date date;
  };

  /// The days from the first run to each. A year without its century is the nearest such.
  std::vector<std::int32_t> elapsed_days(std::size_t order) const;
  std::size_t choose_order(std::span<const std::uint32_t> lines,
                           std::optional<DateOrder> order) const;

  std::optional<DateOrder> named_order_;
  bool has_no_hours_ = false;
  std::size_t n_rows_ = 0;
  std::string first_text_;
  Stamp first_;
  std::string first_zone_;
  std::vector<Run> runs_;  ///< Of rows with one date.
};

}  // namespace primitiva::internal
