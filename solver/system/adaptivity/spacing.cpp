#include "solver/system/adaptivity/spacing.h"

#include "core/intervals.h"
#include "solver/system/adaptivity/required_nodes.h"

namespace primitiva::internal::typed {
namespace {

constexpr double spacing_aim = 0.3;
/// A cell is cut into no more parts, as it says too little about such small ones.
constexpr double max_spaced_parts = 4;
/// The wanted width changes by at most this share of the distance.
constexpr double max_slope = 0.8;
/// Each old cell is looked at in so many slices.
constexpr std::size_t n_slices = 16;
/// Between two required nodes, this share of a cell is not worth one more.
constexpr double spare_share = 0.1;

struct Slice {
  Interval range;
  double wanted;

  double n_cells() const { return range.width() / wanted; }
};

std::vector<Slice> slices_of(const std::vector<double>& nodes,
                             std::span<const CellError> cell_errors, unsigned degree,
                             double growth) {
  std::vector<Slice> slices;
  slices.reserve(cell_errors.size() * n_slices);
  for (std::size_t i = 0; i < cell_errors.size(); ++i) {
    const Interval cell{nodes[i], nodes[i + 1]};
    const double parts =
        std::clamp(std::pow(cell_errors[i].excess / spacing_aim, 1.0 / (degree + 1)), 1 / growth,
                   max_spaced_parts);
    // Where a cell is rough at one end, the rest of it needs fewer.
    const double tilt = parts < 2 || cell_errors[i].lean == CellEnd::none
                            ? 0
                            : (cell_errors[i].lean == CellEnd::left ? 1 : -1);
    const std::vector<double> ends = even_steps(cell, n_slices + 1);
    for (std::size_t k = 1; k < ends.size(); ++k) {
      const Interval range{ends[k - 1], ends[k]};
      slices.push_back(
          {range, cell.width() / parts * std::exp(tilt * to_local(cell, centre(range)))});
    }
  }
  const auto limit = [](Slice& own, const Slice& neighbour) {
    own.wanted =
        std::min(own.wanted, neighbour.wanted +
                                 max_slope * std::abs(centre(own.range) - centre(neighbour.range)));
  };
  for (std::size_t k = 1; k < slices.size(); ++k) limit(slices[k], slices[k - 1]);
  for (std::size_t k = slices.size(); --k > 0;) limit(slices[k - 1], slices[k]);
  return slices;
}

/// Adds the inner nodes of a stretch between two required nodes.
void spread(std::span<const Slice> slices, std::vector<double>& points) {
  double total = 0;
  for (const Slice& slice : slices) total += slice.n_cells();
  const double share = total / std::max(1.0, std::ceil(total - spare_share));
  double next = share;
  for (double reached = 0; const Slice& slice : slices) {
    while (next < reached + slice.n_cells() && next < total - 0.5 * share) {
      points.push_back(slice.range.lo + (next - reached) * slice.wanted);
      next += share;
    }
    reached += slice.n_cells();
  }
}

}  // namespace

std::vector<double> respaced(const std::vector<double>& nodes,
                             std::span<const CellError> cell_errors, unsigned degree,
                             const std::vector<double>& required_nodes, double growth) {
  const std::vector<Slice> slices = slices_of(nodes, cell_errors, degree, growth);
  std::vector<double> points;
  for (std::size_t first = 0, i = 1; i < nodes.size(); ++i) {
    if (i + 1 < nodes.size() && !std::ranges::binary_search(required_nodes, nodes[i])) continue;
    spread(std::span(slices).subspan(first * n_slices, (i - first) * n_slices), points);
    first = i;
  }
  return as_mesh({nodes.front(), nodes.back()}, std::move(points), required_nodes);
}

}  // namespace primitiva::internal::typed
