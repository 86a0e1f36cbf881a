#include "report/table.h"
#include <fmt/format.h>
#include <algorithm>
#include <charconv>
#include <cmath>

namespace primitiva::report {

namespace {

/// Bytes that continue a UTF-8 character take no room.
std::size_t width_of(const std::string& text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](unsigned char c) { return c / 64 != 2; }));
}

}  // namespace

std::string as_text(const Table& table) {
  std::vector<std::size_t> widths(table.front().size());
  std::vector<bool> is_text(widths.size());
  for (const auto& row : table)
    for (std::size_t j = 0; j < row.size(); ++j) {
      widths[j] = std::max(widths[j], width_of(row[j]));
      if (&row == &table[1]) is_text[j] = row[j].find_first_of("0123456789-") != 0;
    }
  std::string text;
  for (const auto& row : table) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      const std::string padding(widths[j] - width_of(row[j]), ' ');
      text += (is_text[j] ? row[j] + padding : padding + row[j]) + "  ";
    }
    text.resize(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string format_within(double value, double error, int max_digits) {
  if (!std::isfinite(value) || !(error > 0)) return fmt::format("{:.{}g}", value, max_digits);
  if (std::isinf(error)) return fmt::format("{:.1g}", value);
  const double place = std::floor(std::log10(error));
  if (std::abs(value) < 0.5 * std::pow(10, place)) return "0";
  const double digits =
      std::clamp<double>(std::floor(std::log10(std::abs(value))) - place + 1, 1, max_digits);
  // Whole numbers of a few digits read better without an exponent.
  const std::string text = fmt::format("{:.{}g}", value, static_cast<int>(digits));
  double rounded = value;
  std::from_chars(text.data(), text.data() + text.size(), rounded);
  return std::abs(value) < 1e6 ? fmt::format("{:.15g}", rounded) : text;
}

std::string format_complex(std::complex<double> value, std::optional<double> error) {
  const auto format = [&](double part) {
    return error ? format_within(part, *error) : fmt::format("{}", part + 0.0);
  };
  const std::string imaginary = format(value.imag());
  return fmt::format("{}{}{}i", format(value.real()), imaginary.starts_with('-') ? "" : "+",
                     imaginary);
}

std::string format_seconds(double seconds) {
  if (seconds >= 0.9995) return fmt::format("{:.3g} s", seconds);
  if (seconds >= 0.9995e-3) return fmt::format("{:.3g} ms", 1e3 * seconds);
  if (seconds >= 0.9995e-6) return fmt::format("{:.3g} µs", 1e6 * seconds);
  return fmt::format("{:.3g} ns", 1e9 * seconds);
}

}  // namespace primitiva::report
