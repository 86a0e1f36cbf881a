#include "solver/mesh/refine.h"

#include <array>

#include "core/intervals.h"

namespace primitiva::internal {

std::vector<double> refine(std::span<const double> nodes,
                           const std::function<Cut(std::size_t)>& cut_of, double share) {
  const auto least = [&](double x) { return least_width(x, nodes.back() - nodes.front(), share); };
  std::vector<double> result{nodes.front()};
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i) {
    const Interval cell{nodes[i], nodes[i + 1]};
    const auto [n_parts, grading] = cut_of(i);
    const auto first = std::ssize(result);
    if (grading.towards != CellEnd::none)
      add_graded(cell, grading, least(grading.towards == CellEnd::left ? cell.lo : cell.hi),
                 result);
    const double n =
        n_parts > 1 ? std::floor(std::min(n_parts, cell.width() / least(largest_abs(cell)))) : 1;
    for (int j = 1; j < n; ++j) result.push_back(from_local(cell, 2.0 * j / n - 1));
    std::sort(result.begin() + first, result.end());
    result.push_back(cell.hi);
  }
  return result;
}

void add_graded(Interval cell, Grading grading, double least, std::vector<double>& points) {
  double distance = cell.width();
  for (int level = 0; level < grading.n_levels; ++level) {
    distance /= grading.ratio;
    if (distance >= least)
      points.push_back(grading.towards == CellEnd::left ? cell.lo + distance : cell.hi - distance);
  }
}

void add_layer(double from, double to, double width, LayerGrading grading,
               std::vector<double>& points) {
  // In units of the width. Cells grow as the layer decays, to round-off at the last.
  constexpr std::array offsets{1.0, 2.2, 3.6, 5.4, 7.6, 10.5, 14.5, 20.0, 27.0, 38.0};
  constexpr double outer_ratio = 4;
  const bool is_fine = grading == LayerGrading::fine;
  // Nodes stay clear of those of a layer at the other end.
  const double reach = (is_fine ? 0.75 : 0.6) * std::abs(to - from);
  const auto add = [&](double offset) {
    if (offset * width < reach) points.push_back(from + std::copysign(offset * width, to - from));
    return offset * width < reach;
  };
  for (std::size_t k = is_fine ? 0 : 1; k < offsets.size(); k += is_fine ? 1 : 2) add(offsets[k]);
  for (double offset = outer_ratio * offsets.back(); !is_fine && add(offset);)
    offset *= outer_ratio;
}

}  // namespace primitiva::internal
