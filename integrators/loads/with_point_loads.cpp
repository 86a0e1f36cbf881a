#include "integrators/loads/with_point_loads.h"

#include "core/intervals.h"
#include "core/legendre.h"

namespace primitiva::internal {

void WithPointLoads::integrate(std::span<const double> nodes, Moments moments,
                               std::span<double> errors) const {
  inner_->integrate(nodes, moments, errors);
  for (const auto [position, weight] : loads_) {
    const auto after = std::ranges::upper_bound(nodes, position);
    if (after == nodes.begin() || after == nodes.end()) continue;
    const auto cell = static_cast<std::size_t>(after - nodes.begin()) - 1;
    const LegendreArray legendre =
        legendre_values(moments.degree(), to_local({nodes[cell], *after}, position));
    for (unsigned k = 0; k <= moments.degree(); ++k) moments(cell, k) += weight * legendre[k];
  }
}

std::vector<double> WithPointLoads::landmarks(Interval range) const {
  std::vector<double> points = inner_->landmarks(range);
  for (const PointLoad& load : loads_)
    if (range.lo < load.position && load.position < range.hi) points.push_back(load.position);
  std::ranges::sort(points);
  return points;
}

}  // namespace primitiva::internal
