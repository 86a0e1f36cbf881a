// Promises a box on whose faces f is negligible, and outside which interval bounds, or samples
// where those stay too loose, show no more than the share that is asked for.

#include "integrators/training/box/bulk.h"

#include <deque>
#include <utility>

#include "core/intervals.h"
#include "integrators/integrand/box_structure.h"
#include "integrators/training/box/grid.h"

namespace primitiva::internal {
namespace {

/// Cells are halved by their decades between these sizes of a coordinate.
constexpr Interval sizes{1e-12, 1e18};
constexpr std::size_t max_cells = 200'000;
/// A cell is left whole once its bound is within this factor of its sample.
constexpr double tight_ratio = 1e3;
/// Along each side of a face, in two dimensions and in three.
constexpr std::array<std::size_t, 2> face_points{4096, 192};

struct Cell {
  Box box;
  double sample = 0;  ///< |f| inside it, times its volume.
  double mass = 0;    ///< The bound, or if that stayed loose, the sample.
};

bool spans_decades(Interval range) {
  return std::max(-range.lo, range.hi) > 4 * std::max({range.lo, -range.hi, sizes.lo});
}

double middle_of(Interval range) {
  if (range.lo < 0 && range.hi > 0) return 0;
  if (!spans_decades(range)) return centre(range);
  return std::copysign(std::sqrt(largest_abs(range) * std::max({range.lo, -range.hi, sizes.lo})),
                       centre(range));
}

/// The less of |f| at two places that no round number hits, as a peak may lie at one.
double size_within(const BoxIntegrand& f, const Box& box) {
  double least = infinity;
  for (const double place : {-0.2713, 0.3147}) {
    Coordinates point{};
    for (std::size_t axis = 0; axis < box.size(); ++axis)
      point[axis] = from_local(box[axis], place);
    const double value = f(point);
    least = std::min(least, std::isfinite(value) ? std::abs(value) : 0);
  }
  return least;
}

/// Halves the box, breadth first, wherever its bound says much more than its sample.
std::vector<Cell> weigh(const BoxIntegrand& f, const Box& box, double share) {
  std::vector<Cell> cells;
  double found = 0;
  std::deque<std::pair<Box, std::size_t>> open{{box, 0}};
  for (std::size_t count = 0; !open.empty(); open.pop_front(), ++count) {
    auto& [own, depth] = open.front();
    const double volume = volume_of(own);
    const double bound = largest_abs(f.structure()->survey(own).bounds) * volume;
    if (bound == 0) continue;
    const double sample = size_within(f, own) * volume;
    const bool is_tight = bound <= tight_ratio * sample;
    if (is_tight) found = std::max(found, sample);
    const bool is_bounded = is_tight || bound <= share * found / max_cells;
    if (is_bounded || count + open.size() > max_cells) {
      cells.push_back({own, sample, is_bounded ? bound : sample});
      continue;
    }
    const std::size_t axis = depth % own.size();
    Box upper = own;
    upper[axis].lo = own[axis].hi = middle_of(own[axis]);
    open.emplace_back(own, depth + 1);
    open.emplace_back(std::move(upper), depth + 1);
  }
  return cells;
}

/// What ∫|f| would be if it were everywhere as on that face.
double mass_by_face(const BoxIntegrand& f, const Box& box, std::size_t axis, double end) {
  std::vector<std::vector<double>> points;
  for (const Interval range : box)
    points.push_back(even_steps(range, face_points.at(box.size() - 2)));
  points[axis] = {end};
  const std::vector<double> values = sample_grid(f, points);
  double sum = 0;
  for (const double value : values) sum += std::abs(value);
  return sum / static_cast<double>(values.size()) * volume_of(box);
}

}  // namespace

Bulk find_bulk(const BoxIntegrand& f, const Box& box, double share) {
  Box far = box;
  for (Interval& range : far) range = {std::max(range.lo, -sizes.hi), std::min(range.hi, sizes.hi)};
  std::vector<Cell> cells = weigh(f, far, share);
  std::ranges::sort(cells, {}, &Cell::mass);
  double total = 0;
  for (const Cell& cell : cells) total += cell.sample;
  if (!(total > 0))
    throw Error("f is 0 at every sample of the infinite box; give a finite one around its peak");

  Bulk bulk{Box(box.size(), {infinity, -infinity})};
  for (const Cell& cell : cells)
    if (bulk.tails + cell.mass <= share * total)
      bulk.tails += cell.mass;
    else
      for (std::size_t axis = 0; Interval & range : bulk.box) {
        range = {std::min(range.lo, cell.box[axis].lo), std::max(range.hi, cell.box[axis].hi)};
        ++axis;
      }
  for (std::size_t axis = 0; axis < box.size(); ++axis)
    for (const auto end : {&Interval::lo, &Interval::hi})
      if (std::isfinite(box[axis].*end)) bulk.box[axis].*end = box[axis].*end;

  for (bool has_grown = true; std::exchange(has_grown, false);)
    for (std::size_t axis = 0; axis < box.size(); ++axis)
      for (const auto end : {&Interval::lo, &Interval::hi}) {
        double& cut = bulk.box[axis].*end;
        if (std::isfinite(box[axis].*end)) continue;
        if (std::abs(cut) >= sizes.hi)
          throw Error("f falls off too slowly for an infinite box, or its integral diverges");
        if (mass_by_face(f, bulk.box, axis, cut) <= share * total) continue;
        cut += std::copysign(bulk.box[axis].width() / 4, box[axis].*end);
        has_grown = true;
      }
  bulk.tails += share * total;
  return bulk;
}

Antiderivative with_empty_tails(const Antiderivative& model, Interval domain) {
  Weights weights = model.weights();
  const auto empty_piece = [&](Interval range) {
    return Piece{range, std::vector<double>(weights.pieces[0].n1.size()),
                 std::vector<double>(weights.pieces[0].n2.size())};
  };
  // An infinite cap must start on its own side of 0.
  Interval range = model.domain();
  if (std::isinf(domain.lo) && range.lo >= 0)
    weights.pieces.insert(weights.pieces.begin(), empty_piece({-1, std::exchange(range.lo, -1)}));
  if (std::isinf(domain.hi) && range.hi <= 0)
    weights.pieces.push_back(empty_piece({std::exchange(range.hi, 1), 1}));
  if (std::isinf(domain.lo))
    weights.caps.insert(weights.caps.begin(), {{domain.lo, range.lo}, true});
  if (std::isinf(domain.hi)) weights.caps.push_back({{range.hi, domain.hi}, false});
  return Antiderivative(std::move(weights));
}

}  // namespace primitiva::internal
