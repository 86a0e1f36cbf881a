#include "problems/tables/packed_times.h"

#include <date/date.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "problems/tables/times.h"

namespace primitiva::internal {
namespace {

constexpr std::int64_t first_year = 1800;
constexpr std::int64_t last_year = 2199;
/// Fewer rows are evenly spaced by chance.
constexpr std::size_t least_even_rows = 4;
/// Months differ in length by this share.
constexpr double month_slack = 0.11;

enum class Date { none, yyyymmdd, yymmdd, yyyymm, yyyyddd };

/// A date, and then this many pairs of digits for hours, minutes and seconds.
struct Form {
  Date date;
  int n_pairs;
};

std::optional<double> days_of(std::int64_t number, Date form) {
  if (form == Date::none) return number == 0 ? std::optional(0.0) : std::nullopt;
  if (form == Date::yymmdd) number += 20'000'000;
  if (form == Date::yyyymm) number = 100 * number + 1;
  const std::int64_t year = number / (form == Date::yyyyddd ? 1000 : 10000);
  if (year < first_year || year > last_year) return std::nullopt;
  const date::year own(static_cast<int>(year));
  const auto calendar =
      form == Date::yyyyddd
          ? date::year_month_day(date::sys_days(own / 1 / 1) + date::days(number % 1000 - 1))
          : own / static_cast<int>(number / 100 % 100) / static_cast<int>(number % 100);
  if (!calendar.ok() || calendar.year() != own) return std::nullopt;
  return date::sys_days(calendar).time_since_epoch().count();
}

std::optional<std::vector<double>> unpack(std::span<const double> x, Form form) {
  constexpr double too_long = 1e14;
  std::vector<double> seconds;
  for (const double value : x) {
    if (value != std::floor(value) || value < 0 || value >= too_long) return std::nullopt;
    auto rest = static_cast<std::int64_t>(value);
    double sum = 0;
    for (int i = form.n_pairs; i-- > 0; rest /= 100) {
      if (rest % 100 > (i == 0 ? 24 : 59)) return std::nullopt;
      sum += static_cast<double>(rest % 100) * hour / std::pow(minute, i);
    }
    const auto days = days_of(rest, form.date);
    if (!days) return std::nullopt;
    seconds.push_back(sum + day * *days);
  }
  const double origin = seconds.front();
  for (double& value : seconds) value -= origin;
  return seconds;
}

bool is_even(std::span<const double> x, double slack = 0) {
  for (std::size_t i = 2; i < x.size(); ++i)
    if (std::abs((x[i] - x[i - 1]) - (x[1] - x[0])) > slack * std::abs(x[1] - x[0])) return false;
  return true;
}

}  // namespace

std::optional<PackedTimes> unpack_times(std::span<const double> x) {
  using enum Date;
  for (int n_pairs = 0; n_pairs <= 3; ++n_pairs)
    if (auto seconds = unpack(x, {yyyymmdd, n_pairs})) {
      const double unit = n_pairs == 0 ? day : hour / std::pow(minute, n_pairs - 1);
      const bool agree = std::ranges::equal(
          x, *seconds, [&](double number, double time) { return (number - x[0]) * unit == time; });
      return PackedTimes{std::move(*seconds), !agree};
    }
  if (x.size() < least_even_rows || is_even(x)) return std::nullopt;
  for (const Form form : {Form{none, 2}, {none, 3}, {yyyymm, 0}, {yymmdd, 0}, {yyyyddd, 0}})
    if (auto seconds = unpack(x, form);
        seconds && is_even(*seconds, form.date == yyyymm ? month_slack : 0))
      return PackedTimes{std::move(*seconds), true};
  return std::nullopt;
}

}  // namespace primitiva::internal
