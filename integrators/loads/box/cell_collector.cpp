#include <fmt/format.h>
#include <primitiva/load_integrator.h>

#include <bit>
#include <map>
#include <numeric>
#include <utility>

#include "integrators/core/intervals.h"
#include "integrators/core/memory.h"
#include "integrators/loads/box/cells.h"
#include "integrators/loads/box/numbering.h"

namespace primitiva::internal {
namespace {

/// A cell is aligned if its corners are within this share of their size from those of a box. That
/// is what refining a mesh rounds away.
constexpr double aligned_share = 8 * epsilon;

/// For each direction of the reference cell, the axis that it runs along; nothing unless the cell
/// is a box.
template <unsigned Dim>
std::optional<std::array<unsigned, 3>> axes_of(std::span<const Coordinates> corners, double& skew) {
  std::array<unsigned, 3> axes{0, 1, 2};
  const Coordinates& first = corners.front();
  const Coordinates& last = corners.back();
  unsigned used = 0;
  for (unsigned axis = 0; axis < Dim; ++axis) {
    const double slack = aligned_share * std::max(std::abs(first[axis]), std::abs(last[axis]));
    unsigned k = axis;
    for (unsigned tries = 1; tries < Dim && std::abs(corners[1U << k][axis] - first[axis]) <= slack;
         ++tries)
      k = (k + 1) % Dim;
    const double width = std::abs(last[axis] - first[axis]);
    double off = 0;
    for (unsigned v = 1; v + 1 < (1U << Dim); ++v)
      off = std::max(off, std::abs(corners[v][axis] - (((v >> k) & 1U) != 0 ? last : first)[axis]));
    if (!(width > 2 * slack && off <= slack)) return std::nullopt;
    if (off > 0) skew = std::max(skew, off / width);
    axes[k] = axis;
    used |= 1U << k;
  }
  return used + 1 == (1U << Dim) ? std::optional(axes) : std::nullopt;
}

std::vector<Cells::Chain> link(const std::vector<Interval>& intervals) {
  std::vector<std::uint32_t> order(intervals.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::uint32_t i) { return intervals[i].lo; });
  std::vector<Cells::Chain> chains;
  std::multimap<double, std::size_t> ends;
  for (const std::uint32_t i : order) {
    std::size_t chain = chains.size();
    if (const auto open = ends.find(intervals[i].lo); open != ends.end())
      chain = ends.extract(open).mapped();
    else
      chains.push_back({{intervals[i].lo}, {}});
    chains[chain].nodes.push_back(intervals[i].hi);
    chains[chain].intervals.push_back(i);
    ends.emplace(intervals[i].hi, chain);
  }
  return chains;
}

}  // namespace

struct CellCollector::State {
  Cells cells;
  std::array<Numbering, 3> intervals;
  Numbering rows;
  Ranges last_box{};
  std::array<std::uint32_t, 3> last_numbers{};

  template <unsigned Dim>
  bool add_aligned(std::span<const Coordinates> corners, std::span<const std::uint32_t> slots) {
    const auto axes = axes_of<Dim>(corners, cells.skew);
    if (!axes) return false;
    if (cells.aligned.size() % Cells::block_size == 0)
      cells.block_bounds.emplace_back().fill({infinity, -infinity});
    bool is_turned = false;
    bool is_new_row = false;
    for (unsigned axis = 0; axis < Dim; ++axis) {
      const Interval range = between(corners.front()[axis], corners.back()[axis]);
      is_turned |= (*axes)[axis] != axis || range.lo != corners.front()[axis];
      Interval& bounds = cells.block_bounds.back()[axis];
      bounds = {std::min(bounds.lo, range.lo), std::max(bounds.hi, range.hi)};
      if (range == last_box[axis]) continue;
      const auto [number, is_new] = intervals[axis].find(std::bit_cast<std::uint64_t>(range.lo),
                                                         std::bit_cast<std::uint64_t>(range.hi));
      if (is_new) cells.intervals[axis].push_back(range);
      last_box[axis] = range;
      last_numbers[axis] = number;
      is_new_row |= axis > 0;
    }
    const auto [row, is_new] = is_new_row ? rows.find(last_numbers[1], last_numbers[2])
                                          : std::pair(cells.aligned.back().b, false);
    if (is_new) cells.rows.push_back({last_numbers[1], last_numbers[2]});
    cells.aligned.push_back({last_numbers[0], row});
    cells.aligned_slots.insert(cells.aligned_slots.end(), slots.begin(), slots.end());
    if (is_turned) turn(corners, *axes, slots);
    return true;
  }

  /// Puts the last cell's slots in the order of x, y and z.
  void turn(std::span<const Coordinates> corners, const std::array<unsigned, 3>& axes,
            std::span<const std::uint32_t> slots) {
    const std::size_t n = cells.degree + 1;
    const std::array<std::size_t, 3> strides{1, n, n * n};
    const std::span ordered = std::span(cells.aligned_slots).last(slots.size());
    for (std::size_t t = 0; t < slots.size(); ++t) {
      std::size_t place = 0;
      for (unsigned k = 0; k < cells.dimension; ++k) {
        const std::size_t i = t / strides[k] % n;
        place +=
            strides[axes[k]] * (corners.front()[axes[k]] < corners.back()[axes[k]] ? i : n - 1 - i);
      }
      ordered[place] = slots[t];
    }
  }
};

CellCollector::CellCollector(unsigned dimension, std::span<const double> nodes,
                             std::size_t expected_cells)
    : state_(std::make_unique<State>()) {
  if (nodes.empty() || nodes.size() > Moments::max_degree + 1)
    throw Error(fmt::format("elements go up to degree {}", Moments::max_degree));
  Cells& cells = state_->cells;
  cells.dimension = dimension;
  cells.degree = static_cast<unsigned>(nodes.size()) - 1;
  cells.n_tests = nodes.size() * nodes.size() * (dimension > 2 ? nodes.size() : 1);
  std::vector<double> s(nodes.size());
  std::ranges::transform(nodes, s.begin(), [](double node) { return 2 * node - 1; });
  cells.basis = lagrange_coefficients(s, false);
  reserve_large(cells.aligned, expected_cells);
  reserve_large(cells.aligned_slots, expected_cells * cells.n_tests);
}

CellCollector::CellCollector(CellCollector&& other) noexcept = default;
CellCollector::~CellCollector() = default;

std::vector<double> CellCollector::map_nodes(unsigned degree) {
  std::vector<double> nodes = CellMap::nodes(degree);
  for (double& node : nodes) node = 0.5 * (node + 1);
  return nodes;
}

double CellCollector::misfit(std::span<const Coordinates> net, const Coordinates& unit,
                             const Coordinates& point) const {
  const Coordinates own =
      CellMap(state_->cells.dimension, net).at({2 * unit[0] - 1, 2 * unit[1] - 1, 2 * unit[2] - 1});
  return std::hypot(own[0] - point[0], own[1] - point[1], own[2] - point[2]);
}

void CellCollector::add(std::span<const Coordinates> net, std::span<const std::uint32_t> slots) {
  Cells& cells = state_->cells;
  if (net.size() == (1U << cells.dimension) &&
      (cells.dimension == 2 ? state_->add_aligned<2>(net, slots)
                            : state_->add_aligned<3>(net, slots)))
    return;
  CellMap map(cells.dimension, net);
  const Ranges bounds = map.bounds({{{-1, 1}, {-1, 1}, {-1, 1}}});
  cells.mapped.push_back({std::move(map), bounds});
  cells.mapped_slots.insert(cells.mapped_slots.end(), slots.begin(), slots.end());
}

CellSet CellCollector::finish(std::size_t n_slots) {
  Cells& cells = state_->cells;
  for (unsigned axis = 0; axis < cells.dimension; ++axis)
    cells.chains[axis] = link(cells.intervals[axis]);
  cells.rows_by_z.resize(cells.rows.size());
  std::iota(cells.rows_by_z.begin(), cells.rows_by_z.end(), 0);
  std::ranges::stable_sort(cells.rows_by_z, {},
                           [&](std::uint32_t row) { return cells.rows[row].z; });
  cells.n_slots = n_slots;
  return CellSet(std::move(cells));
}

}  // namespace primitiva::internal
