#include "problems/tables/times.h"

#include <date/date.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "core/text.h"
#include "problems/tables/numbers.h"

namespace primitiva::internal {
namespace {

constexpr std::size_t max_stamp_bytes = 80;
constexpr std::int32_t century_days = 36525;
/// Across a longer gap, a year of two digits may be of either century.
constexpr std::int32_t max_gap_days = century_days / 4;

/// Hours ahead of UTC. Only differences within a file matter, and those are right even where a name
/// has other meanings too.
constexpr auto zones = std::to_array<std::pair<std::string_view, double>>(
    {{"Z", 0},      {"UT", 0},    {"UTC", 0},   {"GMT", 0},    {"WET", 0},     {"WEST", 1},
     {"BST", 1},    {"CET", 1},   {"CEST", 2},  {"MEZ", 1},    {"MESZ", 2},    {"EET", 2},
     {"EEST", 3},   {"EST", -5},  {"EDT", -4},  {"CST", -6},   {"CDT", -5},    {"MST", -7},
     {"MDT", -6},   {"PST", -8},  {"PDT", -7},  {"AKST", -9},  {"AKDT", -8},   {"AEST", 10},
     {"AEDT", 11},  {"NZST", 12}, {"NZDT", 13}, {"ACST", 9.5}, {"ACDT", 10.5}, {"NST", -3.5},
     {"NDT", -2.5}, {"AST", -4},  {"ADT", -3}});

template <class Value>
bool scan(std::string_view text, const char* format, Value& value) {
  std::istringstream stream{std::string(text)};
  stream.imbue(std::locale::classic());
  date::from_stream(stream, format, value);
  return !stream.fail() && (stream.eof() || stream.peek() == EOF);
}

bool all_digits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, is_digit);
}

std::optional<std::int32_t> scan_days(const std::string& text, const char* format) {
  date::year_month_day calendar{};
  if (!scan(text, format, calendar) || !calendar.ok()) return std::nullopt;
  return date::sys_days(calendar).time_since_epoch().count();
}

std::optional<Stamp::Date> read_date(std::string_view text) {
  std::string plain(text);
  std::ranges::replace_if(
      plain, [](char c) { return c == '-' || c == '/' || c == '.' || c == ','; }, ' ');
  Fields parts = split_fields(plain, ' ');
  if (parts.size() == 4 && !all_digits(parts[0])) parts.erase(parts.begin());  // A weekday.
  if (parts.size() == 2 && text.size() == 7 && text[4] == '-') parts.emplace_back("1");
  if (parts.size() != 3 || std::ranges::count(parts, "") > 0) return std::nullopt;
  const std::string words = fmt::format("{} {} {}", parts[0], parts[1], parts[2]);
  const auto is_name = [&](std::size_t i) { return is_letter(parts[i][0]); };
  const auto under = [&](const char* format) { return scan_days(words, format); };

  Stamp::Days days;
  const bool starts_with_year = parts[0].size() == 4 && !is_name(0);
  const bool is_long = starts_with_year || parts[2].size() == 4;
  if (starts_with_year) {
    days.fill(under(is_name(1) ? "%Y %b %d" : "%Y %m %d"));
  } else if (parts[2].size() != 4 && parts[2].size() != 2) {
    return std::nullopt;
  } else if (is_name(0)) {
    days.fill(under(is_long ? "%b %d %Y" : "%b %d %y"));
  } else if (is_name(1)) {
    days.fill(under(is_long ? "%d %b %Y" : "%d %b %y"));
    if (!is_long) days.back() = under("%y %b %d");
  } else {
    // With points between the parts, no country puts the month first.
    days = {under(is_long ? "%d %m %Y" : "%d %m %y"),
            text.find('.') != std::string_view::npos ? std::nullopt
                                                     : under(is_long ? "%m %d %Y" : "%m %d %y"),
            is_long ? std::nullopt : under("%y %m %d")};
  }
  if (days == Stamp::Days()) return std::nullopt;
  return Stamp::Date{days, !is_long, is_name(1)};
}

/// Rows in a row mostly share their date.
std::optional<Stamp::Date> parse_date(std::string_view text) {
  thread_local std::string last_text;
  thread_local std::optional<Stamp::Date> last;
  if (text != last_text) last = read_date(text);
  last_text = text;
  return last;
}

bool read_zone(std::string_view text, Stamp& stamp) {
  text = trim(text.substr(0, text.ends_with(']') ? text.find('[') : std::string_view::npos));
  if (text.empty()) return true;
  stamp.has_zone = true;
  if (text.size() <= 2 && all_digits(text)) return read_zone(fmt::format("+{}", text), stamp);
  const std::string_view name = text.substr(0, text.find_first_of("+-"));
  if (name.size() == text.size()) {
    const auto* zone = std::ranges::find(zones, name, &decltype(zones)::value_type::first);
    if (zone == zones.end())
      stamp.unknown_zone = name;
    else
      stamp.seconds -= zone->second * hour;
    return std::ranges::all_of(name, [](char c) { return c >= 'A' && c <= 'Z'; });
  }
  if (!name.empty() && trim(name) != "UTC" && trim(name) != "GMT") return false;
  std::string digits(text.substr(name.size() + 1));
  std::erase(digits, ':');
  if (!all_digits(digits) || digits.size() > 4) return false;
  const int number = std::stoi(digits);
  const auto [hours, minutes] =
      digits.size() > 2 ? std::pair(number / 100, number % 100) : std::pair(number, 0);
  constexpr int max_hours = 14;
  if (hours > max_hours || minutes % 15 != 0 || minutes >= minute) return false;
  const double offset = hours * hour + minutes * minute;
  stamp.seconds -= text[name.size()] == '+' ? offset : -offset;
  return true;
}

/// Hours may pass 24 where seconds are given, as they do in an elapsed time. Without those, "58:30"
/// is likely to be minutes and seconds, and is not taken.
bool read_clock(std::string_view text, Stamp& stamp) {
  const std::string_view clock = text.substr(0, text.find_first_not_of("0123456789:.,"));
  const std::size_t first = clock.find(':');
  const std::size_t second = clock.find(':', first + 1);
  const std::string_view hours_text = clock.substr(0, first);
  const std::string_view minutes_text = clock.substr(first + 1, second - first - 1);
  if (!all_digits(hours_text) || !all_digits(minutes_text) || minutes_text.size() != 2)
    return false;
  double hours = parse_number(hours_text).value_or(Number()).value;
  const double minutes = parse_number(minutes_text).value_or(Number()).value;
  const auto seconds =
      second == std::string_view::npos ? Number() : parse_number(clock.substr(second + 1));
  if (!seconds || minutes >= minute || seconds->value >= minute + 1 ||
      (second == std::string_view::npos && hours * hour + minutes * minute > day))
    return false;

  std::string_view rest = trim(text.substr(clock.size()));
  if (const std::string half = lower_case(rest.substr(0, 3));
      half == "am" || half == "pm" || half == "am " || half == "pm ") {
    if (hours > 12) return false;
    hours = std::fmod(hours, 12) + (half[0] == 'p' ? 12 : 0);
    rest.remove_prefix(2);
  }
  stamp.has_clock = true;
  stamp.seconds = hours * hour + minutes * minute + seconds->value;
  return read_zone(rest, stamp);
}

/// "M:SS" or "M:SS.S".
std::optional<Stamp> parse_minutes(std::string_view text) {
  const std::size_t colon = text.find(':');
  const auto minutes = parse_number(text.substr(0, colon));
  const auto seconds = parse_number(text.substr(colon + 1));
  if (!all_digits(text.substr(0, colon)) || !minutes || !seconds ||
      !(seconds->value >= 0 && seconds->value < minute))
    return std::nullopt;
  return Stamp{.has_clock = true, .seconds = minutes->value * minute + seconds->value};
}

/// ISO 8601's "20200301T1030" and "20200301T103000.5Z", with the separators put in.
std::optional<std::string> extend_basic_format(std::string_view text) {
  constexpr std::size_t date_digits = 8;
  if (text.size() < date_digits + 3 || !all_digits(text.substr(0, date_digits)) ||
      std::string_view(" T_").find(text[date_digits]) == std::string_view::npos)
    return std::nullopt;
  std::string clock(text.substr(date_digits + 1));
  const std::size_t n_digits = std::min(clock.find_first_not_of("0123456789"), clock.size());
  if (!std::string_view(clock).substr(n_digits).starts_with(':')) {
    if (n_digits != 4 && n_digits != 6) return std::nullopt;
    for (std::size_t at = n_digits - 2; at > 0; at -= 2) clock.insert(at, ":");
  }
  return fmt::format("{}-{}-{}T{}", text.substr(0, 4), text.substr(4, 2), text.substr(6, 2), clock);
}

bool names_a_zone(std::string_view name) {
  return std::ranges::any_of(
             std::array{"zone", "tz", "utc", "gmt"},
             [&](const char* word) { return name.find(word) != std::string_view::npos; }) ||
         name == "offset";
}

/// What may follow a time of day in a field of its own. +0100 and HST could also be a value and a
/// note, and are no zone in a column of another name.
bool is_suffix(const Fields& fields, std::size_t i, std::string_view name) {
  const std::string_view field = fields[i];
  if (const std::string word = lower_case(field); word == "am" || word == "pm") return true;
  const bool has_sign = field.starts_with('+') || field.starts_with('-');
  if ((has_sign && field.find(':') != std::string_view::npos) ||
      std::ranges::count(zones, field, &decltype(zones)::value_type::first) > 0)
    return true;
  // A fraction of an hour is then refused, and not passed over.
  if (names_an_offset(name) && is_number(field)) return true;
  Stamp stamp;
  if ((!name.empty() && !names_a_zone(name)) || !read_zone(field, stamp)) return false;
  return has_sign ? field.size() == 5 && (i + 1 < fields.size() || !name.empty())
                  : field.size() >= 3 && field.size() <= 5 && field.ends_with('T');
}

/// Times without dates are each taken to lie within half a day of the one before.
void pass_midnights(std::span<double> x, std::span<const std::uint32_t> lines,
                    std::vector<std::string>& warnings) {
  if (std::ranges::is_sorted(x)) return;
  const auto leap =
      std::ranges::adjacent_find(x, [](double a, double b) { return std::abs(b - a) > day / 2; });
  std::vector<double> passed{x[0]};
  for (std::size_t i = 1; i < x.size(); ++i)
    passed.push_back(x[i] + day * std::round((passed.back() - x[i]) / day));
  if (std::ranges::is_sorted(passed) || std::ranges::is_sorted(passed, std::greater())) {
    if (leap != x.end())
      warnings.push_back(
          fmt::format("the times have no dates, and were taken to pass midnight at line {}",
                      lines[static_cast<std::size_t>(leap - x.begin()) + 1]));
    std::ranges::copy(passed, x.begin());
    return;
  }
  fail_at(
      lines[static_cast<std::size_t>(std::ranges::is_sorted_until(x) - x.begin())],
      "the time goes back, and without dates it is not known by how much; add a column of dates");
}

}  // namespace

std::optional<Stamp> parse_stamp(std::string_view text) {
  if (text.size() > max_stamp_bytes || std::ranges::none_of(text, is_digit)) return std::nullopt;
  if (const auto extended = extend_basic_format(text)) {
    std::optional<Stamp> stamp = parse_stamp(*extended);
    if (stamp) stamp->unknown_zone = text.substr(text.size() - stamp->unknown_zone.size());
    return stamp;
  }
  Stamp stamp;
  if (const std::size_t colon = text.find(':'); colon != std::string_view::npos) {
    std::size_t start = colon;
    while (start > 0 && is_digit(text[start - 1])) --start;
    // Only seconds have a fraction.
    if (start == 0 && text.rfind(':') == colon && text.find('.') == colon + 3)
      return parse_minutes(text);
    if (!read_clock(text.substr(start), stamp)) return std::nullopt;
    if (start == 0) return stamp;
    // pandas writes an elapsed time as "2 days 06:00:00".
    if (const std::size_t word = text.find(" day");
        word < start && all_digits(text.substr(0, word))) {
      stamp.seconds += day * parse_number(text.substr(0, word)).value_or(Number()).value;
      return stamp;
    }
    if (std::string_view(" T_").find(text[start - 1]) == std::string_view::npos)
      return std::nullopt;
    text = trim(text.substr(0, start - 1));
  }
  stamp.date = parse_date(text);
  return stamp.date ? std::optional(stamp) : std::nullopt;
}

std::vector<std::size_t> find_stamp(const Fields& fields, std::size_t index,
                                    std::span<const std::string> names) {
  const auto name_of = [&](std::size_t i) {
    return i < names.size() ? std::string_view(names[i]) : "";
  };
  const auto stamp_in = [&](std::size_t i) {
    return i < fields.size() && !is_number(fields[i]) ? parse_stamp(fields[i]) : std::nullopt;
  };
  const auto own = stamp_in(index);
  if (!own) return {};
  std::vector<std::size_t> parts{index};
  if (!own->date) {
    for (std::size_t distance = 1; distance < fields.size() && parts.size() == 1; ++distance)
      for (const std::size_t i : {index - distance, index + distance})
        if (const auto other = stamp_in(i); other && !other->has_clock && parts.size() == 1)
          parts = {i, index};
  } else if (!own->has_clock) {
    const auto named = std::ranges::find(names, "time");
    for (const std::size_t i :
         {named == names.end() ? index : static_cast<std::size_t>(named - names.begin()), index + 1,
          index - 1})
      if (const auto other = stamp_in(i); other && !other->date && parts.size() == 1)
        parts.push_back(i);
    if (parts.size() == 1) return parts;
  }
  for (int n = 0; n < 2 && !own->has_zone; ++n)
    if (const std::size_t next = parts.back() + 1;
        next < fields.size() && is_suffix(fields, next, name_of(next)))
      parts.push_back(next);
  for (std::size_t i = 0; i < fields.size() && !own->has_zone; ++i)
    if (names_a_zone(name_of(i)) && std::ranges::count(parts, i) == 0 &&
        is_suffix(fields, i, name_of(i))) {
      std::string text;
      for (const std::size_t part : parts) (text += fields[part]) += ' ';
      if (is_number(fields[i]) || parse_stamp(text + std::string(fields[i]))) parts.push_back(i);
    }
  return parts;
}

bool may_name_part(std::string_view name, std::size_t part) {
  // The last are packed forms, which are no part.
  constexpr std::array<std::string_view, 7> words{
      " y yy yyyy yr year jahr ",
      " m mm mo mon month monat ",
      " d dd dy day tag ",
      " h hh hr hour stunde ",
      " m mm mi mn min minute ",
      " s ss sec second ",
      " doy ddd jd jday yday julian dayofyear day_of_year hhmm hhmmss time date "};
  const auto has_it = [&](std::string_view list) {
    return list.find(fmt::format(" {} ", name)) != std::string_view::npos;
  };
  return (part + 1 < words.size() && has_it(words.at(part))) || std::ranges::none_of(words, has_it);
}

bool names_an_offset(std::string_view name) {
  const auto holds = [&](const char* word) { return name.find(word) != std::string_view::npos; };
  return name == "tz" || (holds("time") && holds("zone")) ||
         (holds("offset") && (holds("utc") || holds("gmt") || holds("tz")));
}

std::string join_time_parts(const Fields& parts, std::size_t line) {
  constexpr std::size_t most_parts = 6;
  std::array<std::string_view, most_parts> all{"", "1", "1", "0", "0", "0"};
  std::ranges::copy(std::span(parts).first(std::min(parts.size(), most_parts)), all.begin());
  const std::string text = fmt::format("{:0>2}/{:0>2}/{:0>2} {}:{:0>2}:{}", all[0], all[1], all[2],
                                       all[3], all[4], all[5]);
  const auto stamp = parse_stamp(text);
  if (parts.size() > most_parts || all[3].size() > 2 || !stamp || stamp->seconds > day ||
      !stamp->date || !stamp->date->days.back())
    fail_at(line,
            fmt::format("{} are not the parts of a time, from the year down to at most the second",
                        quote(fmt::format("{}", fmt::join(parts, " ")))));
  return text;
}

TimeColumn::TimeColumn(std::string_view name) {
  std::string letters = lower_case(name);
  std::erase_if(letters, [](char c) { return c == '/' || c == '-' || c == '.' || c == ' '; });
  const auto holds = [&](const char* pattern) {
    return letters.find(pattern) != std::string_view::npos;
  };
  if (holds("ddmmyy") || holds("mmddyy") || holds("yymmdd"))
    named_order_ = holds("ddmmyy")   ? DateOrder::dmy
                   : holds("mmddyy") ? DateOrder::mdy
                                     : DateOrder::ymd;
  has_no_hours_ = (holds("m:s") || holds("min:s")) && !holds(":m");
}

double TimeColumn::add(std::string_view text, std::size_t line) {
  const std::optional<Stamp> stamp =
      has_no_hours_ && std::ranges::count(text, ':') == 1 ? parse_minutes(text) : parse_stamp(text);
  if (!stamp) fail_at(line, fmt::format("{} is not a date or a time of day", quote(text)));
  if (n_rows_ == 0) {
    first_text_ = text;
    first_ = *stamp;
    first_zone_ = stamp->unknown_zone;
  }
  if (stamp->date.has_value() != first_.date.has_value() || stamp->has_zone != first_.has_zone ||
      stamp->unknown_zone != first_zone_)
    fail_at(line, fmt::format("it is not known how far {} is from {}; give every row a date or "
                              "none, and an offset such as +01:00 or none",
                              quote(text), quote(first_text_)));
  if (stamp->date && (runs_.empty() || runs_.back().date != *stamp->date))
    runs_.push_back({n_rows_, *stamp->date});
  ++n_rows_;
  return stamp->seconds;
}

std::vector<std::int32_t> TimeColumn::elapsed_days(std::size_t order) const {
  std::vector<std::int32_t> days{0};
  for (std::size_t r = 1; r < runs_.size(); ++r) {
    const std::int32_t step =
        runs_[r].date.days[order].value_or(0) - runs_[r - 1].date.days[order].value_or(0);
    const bool wraps = runs_[r].date.lacks_century || runs_[r - 1].date.lacks_century;
    days.push_back(days.back() +
                   (wraps ? static_cast<std::int32_t>(std::remainder(step, century_days)) : step));
  }
  return days;
}

std::size_t TimeColumn::choose_order(std::span<const std::uint32_t> lines,
                                     std::optional<DateOrder> order) const {
  constexpr std::array names{"dmy", "mdy", "ymd"};
  std::vector<std::size_t> fitting{0, 1, 2};
  if (order) fitting = {static_cast<std::size_t>(*order)};
  for (const Run& run : runs_) {
    const std::size_t tried = fitting.front();
    std::erase_if(fitting, [&](std::size_t i) { return !run.date.days[i]; });
    if (fitting.empty())
      fail_at(lines[run.first_row],
              fmt::format("the date does not have the order {}, as {}", names[tried],
                          order ? "--date-order or the header says" : "those before it have"));
  }
  const std::vector<std::int32_t> days = elapsed_days(fitting.front());
  const auto is_ordered = [](const std::vector<std::int32_t>& list) {
    return std::ranges::is_sorted(list) || std::ranges::is_sorted(list, std::greater());
  };
  for (const std::size_t other : fitting) {
    const std::vector<std::int32_t> others = elapsed_days(other);
    // 01-Mar-20 has its day first, unless the dates would be far closer or in order otherwise.
    if (runs_.front().date.names_month &&
        !(is_ordered(others) &&
          (!is_ordered(days) || 2 * std::abs(others.back()) < std::abs(days.back()))))
      continue;
    if (const auto differs = std::ranges::mismatch(days, others).in1; differs != days.end())
      fail_at(lines[runs_[static_cast<std::size_t>(differs - days.begin())].first_row],
              fmt::format("day, month and year cannot be told apart in dates such as {}; pass "
                          "--date-order {} or --date-order {}",
                          quote(first_text_), names[fitting.front()], names[other]));
  }
  return fitting.front();
}

void TimeColumn::finish(std::span<double> x, std::span<const std::uint32_t> lines,
                        std::optional<DateOrder> order, std::vector<std::string>& warnings) const {
  if (runs_.empty()) pass_midnights(x, lines, warnings);
  const double origin = x.front();
  for (double& value : x) value -= origin;
  if (runs_.empty()) return;
  const std::vector<std::int32_t> days =
      elapsed_days(choose_order(lines, order ? order : named_order_));
  for (std::size_t r = 0; r < runs_.size(); ++r) {
    if (r > 0 && runs_[r].date.lacks_century && std::abs(days[r] - days[r - 1]) > max_gap_days)
      fail_at(lines[runs_[r].first_row],
              "the date is over 25 years from the one before, so its century is not known; write "
              "the years with four digits");
    const double shift = day * days[r];
    const std::size_t end = r + 1 < runs_.size() ? runs_[r + 1].first_row : x.size();
    for (std::size_t row = runs_[r].first_row; row < end; ++row) x[row] += shift;
  }
}

}  // namespace primitiva::internal
