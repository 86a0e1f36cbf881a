#pragma once

#include <optional>
#include <span>
#include <vector>

namespace primitiva::internal {

/// Whole numbers such as 20200301 and 1159, read as dates and times of day.
struct PackedTimes {
  std::vector<double> seconds;  ///< From the first.
  bool matter = false;          ///< They are spaced otherwise than the numbers are.
};

/// Nothing unless all are full dates of one length, or shorter forms that are evenly spaced when
/// the numbers are not.
std::optional<PackedTimes> unpack_times(std::span<const double> x);

}  // namespace primitiva::internal
