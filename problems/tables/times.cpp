#include "problems/tables/times.h"

#include <date/date.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "core/text.h"
#include "problems/tables/numbers.h"

namespace primitiva::internal {
namespace {

constexpr std::size_t max_stamp_bytes = 80;

/// Hours ahead of UTC. Only differences within a file matter, and those are right even where a name
/// has other meanings too.
constexpr auto zones = std::to_array<std::pair<std::string_view, double>>(
    {{"Z", 0},     {"UT", 0},    {"UTC", 0},   {"GMT", 0},   {"WET", 0},   {"WEST", 1}, {"BST", 1},
     {"CET", 1},   {"CEST", 2},  {"MEZ", 1},   {"MESZ", 2},  {"EET", 2},   {"EEST", 3}, {"EST", -5},
     {"EDT", -4},  {"CST", -6},  {"CDT", -5},  {"MST", -7},  {"MDT", -6},  {"PST", -8}, {"PDT", -7},
     {"AKST", -9}, {"AKDT", -8}, {"AEST", 10}, {"AEDT", 11}, {"NZST", 12}, {"NZDT", 13}});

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

std::optional<Stamp::Days> read_date(std::string_view text) {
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
  if (parts[0].size() == 4 && !is_name(0)) {
    days.fill(under(is_name(1) ? "%Y %b %d" : "%Y %m %d"));
  } else if (parts[2].size() != 4 && parts[2].size() != 2) {
    return std::nullopt;
  } else if (const bool is_long = parts[2].size() == 4; is_name(0)) {
    days.fill(under(is_long ? "%b %d %Y" : "%b %d %y"));
  } else if (is_name(1)) {
    days.fill(under(is_long ? "%d %b %Y" : "%d %b %y"));
  } else {
    // With points between the parts, no country puts the month first.
    days = {under(is_long ? "%d %m %Y" : "%d %m %y"),
            text.find('.') != std::string_view::npos ? std::nullopt
                                                     : under(is_long ? "%m %d %Y" : "%m %d %y"),
            is_long ? std::nullopt : under("%y %m %d")};
  }
  return days != Stamp::Days() ? std::optional(days) : std::nullopt;
}

/// Rows in a row mostly share their date.
std::optional<Stamp::Days> parse_date(std::string_view text) {
  thread_local std::string last_text;
  thread_local std::optional<Stamp::Days> last;
  if (text != last_text) last = read_date(text);
  last_text = text;
  return last;
}

bool read_zone(std::string_view text, Stamp& stamp) {
  text = trim(text.substr(0, text.ends_with(']') ? text.find('[') : std::string_view::npos));
  if (text.empty()) return true;
  stamp.has_zone = true;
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

/// What may follow a time of day in a field of its own. +0100 is a zone unless it ends the row.
bool is_suffix(const Fields& fields, std::size_t i) {
  const std::string_view field = fields[i];
  if (const std::string word = lower_case(field); word == "am" || word == "pm") return true;
  if (field.starts_with('+') || field.starts_with('-'))
    return field.find(':') != std::string_view::npos ||
           (field.size() == 5 && all_digits(field.substr(1)) &&
            (field[0] == '+' || field[1] == '0') && i + 1 < fields.size());
  return std::ranges::count(zones, field, &decltype(zones)::value_type::first) > 0;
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
                                    std::optional<std::size_t> named_time) {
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
    for (const std::size_t i : {named_time.value_or(index), index + 1, index - 1})
      if (const auto other = stamp_in(i); other && !other->date && parts.size() == 1)
        parts.push_back(i);
    if (parts.size() == 1) return parts;
  }
  for (int n = 0; n < 2 && !own->has_zone; ++n)
    if (const std::size_t next = parts.back() + 1; next < fields.size() && is_suffix(fields, next))
      parts.push_back(next);
  return parts;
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
  if (stamp->date && (runs_.empty() || runs_.back().days != *stamp->date))
    runs_.push_back({n_rows_, *stamp->date});
  ++n_rows_;
  return stamp->seconds;
}

std::size_t TimeColumn::choose_order(std::span<const std::uint32_t> lines,
                                     std::optional<DateOrder> order) const {
  constexpr std::array names{"dmy", "mdy", "ymd"};
  std::vector<std::size_t> fitting{0, 1, 2};
  if (order) fitting = {static_cast<std::size_t>(*order)};
  for (const Run& run : runs_) {
    const std::size_t tried = fitting.front();
    std::erase_if(fitting, [&](std::size_t i) { return !run.days[i]; });
    if (fitting.empty())
      fail_at(lines[run.first_row],
              fmt::format("the date does not have the order {}, as {}", names[tried],
                          order ? "--date-order or the header says" : "those before it have"));
  }
  const auto elapsed = [&](const Run& run, std::size_t i) {
    return run.days[i].value_or(0) - runs_.front().days[i].value_or(0);
  };
  for (const Run& run : runs_)
    for (const std::size_t other : fitting)
      if (elapsed(run, other) != elapsed(run, fitting.front()))
        fail_at(lines[run.first_row],
                fmt::format("day, month and year cannot be told apart in dates such as {}; pass "
                            "--date-order {} or --date-order {}",
                            quote(first_text_), names[fitting.front()], names[other]));
  return fitting.front();
}

void TimeColumn::finish(std::span<double> x, std::span<const std::uint32_t> lines,
                        std::optional<DateOrder> order, std::vector<std::string>& warnings) const {
  if (runs_.empty()) pass_midnights(x, lines, warnings);
  const double origin = x.front();
  for (double& value : x) value -= origin;
  if (runs_.empty()) return;
  const std::size_t chosen = choose_order(lines, order ? order : named_order_);
  for (std::size_t r = 0; r < runs_.size(); ++r) {
    const double shift =
        day * (runs_[r].days[chosen].value_or(0) - runs_.front().days[chosen].value_or(0));
    const std::size_t end = r + 1 < runs_.size() ? runs_[r + 1].first_row : x.size();
    for (std::size_t row = runs_[r].first_row; row < end; ++row) x[row] += shift;
  }
}

}  // namespace primitiva::internal
