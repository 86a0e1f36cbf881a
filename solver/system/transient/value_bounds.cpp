#include "solver/system/transient/value_bounds.h"

#include "core/intervals.h"

namespace primitiva::internal::typed {
namespace {

constexpr std::array places{-1.0, -0.5, 0.0, 0.5, 1.0};

Interval values_of(const Profile& profile, unsigned unknown) {
  Interval range{infinity, -infinity};
  std::array<double, places.size()> values{};
  for (std::size_t i = 0; i < profile.n_cells(); ++i) {
    profile.series(unknown, 0, i).evaluate(places, values.data());
    const auto [least, most] = std::ranges::minmax(values);
    range = {std::min(range.lo, least), std::max(range.hi, most)};
  }
  return range;
}

}  // namespace

ValueBounds ValueBounds::around(const System& system, const Profile& initial) {
  ValueBounds value_bounds;
  for (unsigned j = 0; j < system.n_functions; ++j) {
    const Unknown& unknown = system.unknowns[j];
    value_bounds.ranges.push_back(unknown.evolves && unknown.order > 0
                                      ? values_of(initial, j)
                                      : Interval{-infinity, infinity});
  }
  return value_bounds;
}

void ValueBounds::admit_ends(const System& system, const Profile& profile) {
  for (const bool is_right : {false, true})
    for (const Relation& condition : is_right ? system.right : system.left) {
      const unsigned j = condition.jets.front().unknown;
      if (j >= ranges.size() || condition.jets != std::vector{Jet{j}}) continue;
      const double value = profile.at(j, 0, is_right ? infinity : -infinity);
      ranges[j] = {std::min(ranges[j].lo, value), std::max(ranges[j].hi, value)};
    }
}

bool ValueBounds::yield_to(const Profile& profile, std::span<const double> slacks) {
  const std::vector<Interval> before = ranges;
  for (unsigned j = 0; j < ranges.size(); ++j) {
    const Interval values = values_of(profile, j);
    if (values.lo < ranges[j].lo - slacks[j]) ranges[j].lo = ranges[j].lo > 0 ? 0 : -infinity;
    if (values.hi > ranges[j].hi + slacks[j]) ranges[j].hi = ranges[j].hi < 0 ? 0 : infinity;
  }
  return ranges != before;
}

}  // namespace primitiva::internal::typed
