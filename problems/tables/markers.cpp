// Promises to notice a marker only by both its digits and its place. Either alone is common in true
// data: 99 among percentages, or a spike.

#include "problems/tables/markers.h"

#include <primitiva/interval.h>

#include <algorithm>
#include <array>

#include "core/doubles.h"
#include "core/text.h"

namespace primitiva::internal {
namespace {

/// A marker lies beyond the other values by this many times their range. A negative one may instead
/// lie below values that are hardly negative, by this share of its own size.
constexpr double low_distance = 0.5;
constexpr double high_distance = 2;
constexpr double own_share = 0.9;
/// Fill values such as 1e20 and 9.97e36 are this large, and this many times all others.
constexpr double huge = 1e19;
constexpr double huge_ratio = 1e9;

/// Markers are often stored in single precision, and printed with its noise.
bool is_spelt_like_a_marker(double value) {
  const double size = std::abs(value);
  if (size >= huge) return true;
  if (size < (value < 0 ? 9.9 : 99) - 1e-5) return false;
  constexpr std::array others{999.25,       888.0,        8888.0,      88888.0, 7777.0,
                              6999.0,       7999.0,       32767.0,     32768.0, 65535.0,
                              2147483647.0, 2147483648.0, 4294967295.0};
  const auto is = [&](double marker) {
    return static_cast<float>(size) == static_cast<float>(marker);
  };
  if (std::ranges::any_of(others, is)) return true;
  // 99, 99.9, 9999.99 and so on lie just under a power of ten.
  constexpr std::array powers{1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10};
  const auto* above = std::ranges::upper_bound(powers, size);
  if (above == powers.end() || *above - size > 1) return false;
  return std::ranges::any_of(std::array{1.0, 0.1, 0.01, 0.001, 0.0001},
                             [&](double rest) { return is(*above - rest); });
}

}  // namespace

MissingValues::MissingValues(std::span<const std::string> markers) {
  for (const std::string& marker : markers) {
    const std::string text = decode_text(marker);
    if (const auto number = parse_number(trim(text)); number && !std::isnan(number->value))
      numbers_.push_back(number->value);
    else
      texts_.push_back(lower_case(trim(text)));
  }
}

bool MissingValues::marks(std::string_view field, const std::optional<Number>& number) const {
  if (!number || std::isnan(number->value))
    return std::ranges::count(texts_, lower_case(field)) > 0;
  return std::ranges::any_of(numbers_, [&](double marker) {
    return marker == number->value ||
           (std::abs(marker - number->value) < 1e-6 * std::abs(marker) &&
            is_spelt_like_a_marker(marker) && is_spelt_like_a_marker(number->value));
  });
}

std::optional<std::size_t> find_marker(std::span<const double> values) {
  Interval rest{infinity, -infinity};
  std::vector<std::size_t> suspects;
  double least_huge = infinity;
  double most_huge = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = values[i];
    if (!is_spelt_like_a_marker(value)) {
      rest = {std::min(rest.lo, value), std::max(rest.hi, value)};
      continue;
    }
    suspects.push_back(i);
    if (std::abs(value) < huge) continue;
    least_huge = std::min(least_huge, std::abs(value));
    most_huge = std::max(most_huge, std::abs(value));
  }
  const auto stands_apart = [&](std::size_t i) {
    const double value = values[i];
    if (rest.lo > rest.hi) return std::abs(value) < huge && value <= -999;
    if (std::abs(value) >= huge)
      return least_huge == most_huge &&
             std::abs(value) > huge_ratio * std::max(std::abs(rest.lo), std::abs(rest.hi));
    if (value > 0) return value - rest.hi > high_distance * rest.width();
    return rest.lo - value > std::min(low_distance * rest.width(), -own_share * value);
  };
  const auto found = std::ranges::find_if(suspects, stands_apart);
  return found != suspects.end() ? std::optional(*found) : std::nullopt;
}

}  // namespace primitiva::internal
