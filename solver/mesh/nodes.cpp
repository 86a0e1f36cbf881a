#include "solver/mesh/nodes.h"

#include <span>

#include "core/doubles.h"

namespace primitiva::internal {

double least_width(double x, double reach, double share) {
  // With this many doubles in it, a cell's Gauss points stay apart from its nodes.
  constexpr double least_doubles = 256;
  return std::max(least_doubles * ulp(x), share * reach);
}

std::vector<double> as_mesh(Interval range, std::vector<double> points,
                            const std::vector<double>& kept, double share) {
  const auto crowd = [&](double a, double b) {
    return b - a < 0.5 * least_width(b, range.width(), share);
  };
  std::vector<double> fixed{range.lo};
  std::ranges::copy_if(kept, std::back_inserter(fixed),
                       [&](double x) { return range.lo < x && x < range.hi; });
  fixed.push_back(range.hi);
  fixed.erase(std::unique(fixed.begin(), fixed.end()), fixed.end());
  std::ranges::sort(points);
  std::vector<double> nodes{range.lo};
  for (auto point = points.begin(); const double next : std::span(fixed).subspan(1)) {
    for (; point != points.end() && *point < next; ++point)
      if (!crowd(nodes.back(), *point) && !crowd(*point, next)) nodes.push_back(*point);
    nodes.push_back(next);
  }
  return nodes;
}

}  // namespace primitiva::internal
