#include <fmt/format.h>
#include <primitiva/load_integrator.h>

#include <bit>
#include <map>
#include <numeric>
#include <utility>

#include "core/intervals.h"
#include "core/memory.h"
#include "integrators/loads/cells/cell_data.h"
#include "integrators/loads/cells/lagrange.h"
#include "integrators/loads/cells/numbering.h"

namespace primitiva::internal {
namespace {

/// A cell is aligned if its corners are within this share of their size from those of a box. That
/// is what refining a mesh rounds away.
constexpr double aligned_share = 8 * epsilon;
/// Meshers put a point on the axis to within this share of its cell.
constexpr double axis_share = 1e-9;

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

std::vector<CellData::Chain> link(const std::vector<Interval>& intervals) {
  std::vector<std::uint32_t> order(intervals.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::uint32_t i) { return intervals[i].lo; });
  std::vector<CellData::Chain> chains;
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
  CellData cells;
  bool may_align = false;
  std::array<Numbering, 3> intervals;
  Numbering rows;
  Ranges last_box{};
  std::array<std::uint32_t, 3> last_numbers{};

  template <unsigned Dim>
  bool add_aligned(std::span<const Coordinates> corners, std::span<const std::uint32_t> slots) {
    const auto axes = axes_of<Dim>(corners, cells.skew);
    if (!axes) return false;
    if (cells.aligned.size() % CellData::block_size == 0)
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

CellCollector::CellCollector(const CellKind& kind, std::size_t expected_cells)
    : state_(std::make_unique<State>()) {
  const std::size_t n = kind.nodes.size();
  if (n == 0 || n > Moments::max_degree + 1)
    throw Error(fmt::format("elements go up to degree {}", Moments::max_degree));
  if (kind.is_axisymmetric && kind.space_dimension > 2)
    throw Error("an axisymmetric mesh has one or two dimensions, of which the first is r");
  CellData& cells = state_->cells;
  static_cast<CellKind&>(cells) = kind;
  cells.degree = static_cast<unsigned>(n) - 1;
  cells.n_products = n * (kind.dimension > 1 ? n : 1) * (kind.dimension > 2 ? n : 1);
  cells.n_tests =
      kind.combination.empty() ? cells.n_products : kind.combination.size() / cells.n_products;
  cells.basis = lagrange_in_legendre(kind.nodes);
  for (std::size_t i = 0; i < cells.n_products && kind.is_simplex; ++i)
    cells.simplex_nodes.push_back(to_unit_simplex(
        kind.dimension, {kind.nodes[i % n], kind.nodes[i / n % n], kind.nodes[i / (n * n)]}));
  state_->may_align = kind.dimension > 1 && kind.dimension == kind.space_dimension &&
                      !kind.is_simplex && !kind.is_axisymmetric && kind.combination.empty();
  if (!state_->may_align) return;
  reserve_large(cells.aligned, expected_cells);
  reserve_large(cells.aligned_slots, expected_cells * cells.n_tests);
}

CellCollector::CellCollector(CellCollector&& other) noexcept = default;
CellCollector::~CellCollector() = default;

std::vector<double> CellCollector::map_nodes(unsigned degree) { return lobatto_nodes(degree); }

double CellCollector::misfit(std::span<const Coordinates> net, const Coordinates& unit,
                             const Coordinates& point) const {
  const unsigned dimension = state_->cells.dimension;
  const unsigned degree = degree_of_net(dimension, net.size());
  const std::vector<Coordinates> offsets = control_offsets(dimension, degree, net);
  return length(CellMap(dimension, degree, net[0], offsets).frame_at(unit).point - point);
}

bool CellCollector::add(std::span<const Coordinates> net, std::span<const std::uint32_t> slots,
                        bool is_flipped, const Coordinates& origin) {
  CellData& cells = state_->cells;
  if (state_->may_align && net.size() == (1U << cells.dimension) &&
      (cells.dimension == 2 ? state_->add_aligned<2>(net, slots)
                            : state_->add_aligned<3>(net, slots)))
    return true;
  const unsigned degree = degree_of_net(cells.dimension, net.size());
  cells.mapped.push_back({cells.points.size(), degree, is_flipped});
  cells.mapped_slots.insert(cells.mapped_slots.end(), slots.begin(), slots.end());
  cells.points.push_back(origin + net[0]);
  if (degree > 1)
    std::ranges::copy(control_offsets(cells.dimension, degree, net),
                      std::back_inserter(cells.points));
  else
    for (std::size_t m = 1; m < net.size(); m += cells.is_simplex ? m : 1)
      cells.points.push_back(net[m]);
  for (const Coordinates& point : net) {
    if (!is_finite(point)) throw Error("the mesh has a point that is not finite");
    if (cells.is_axisymmetric && origin[0] + point[0] < -axis_share * length(net.back() - net[0]))
      throw Error(fmt::format("an axisymmetric mesh must have r ≥ 0, but it reaches {:.9g}",
                              origin[0] + point[0]));
  }
  return false;
}

CellSet CellCollector::finish(std::size_t n_slots) {
  CellData& cells = state_->cells;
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
