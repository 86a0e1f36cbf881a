// Promises a tiling that is no worse: a range whose f is only noise keeps the pieces that it had.

#include "integrators/piecewise/pieces/faint_ranges.h"

#include "core/intervals.h"

namespace primitiva::internal {
namespace {

/// A range is faint with less than this share of the mean range's ∫|f|.
constexpr double faint_share = 1e-2;
/// The budget of one range, which is enough for a singular end, and of all together.
constexpr std::size_t pieces_per_range = 2000;
constexpr std::size_t pieces_in_all = 40'000;

}  // namespace

Tiling refit_faint_ranges(Refiner& refiner, const std::vector<double>& points,
                          const Tiling& tiling) {
  std::vector<Tiling> ranges(points.size() + 1);  // The first and the last are the tails.
  const auto range_of = [&](Interval part) -> Tiling& {
    return ranges[static_cast<std::size_t>(std::ranges::upper_bound(points, part.lo) -
                                           points.begin())];
  };
  for (const FittedPiece& piece : tiling.pieces) range_of(piece.range).add(piece);
  for (const Cap& cap : tiling.caps) range_of(cap.range).add(cap);

  const double faint = faint_share * tiling.magnitude / static_cast<double>(points.size());
  const bool is_formula = refiner.source().structure() != nullptr;
  PartitionOptions options = refiner.options();
  std::size_t budget = std::min(pieces_in_all, refiner.pieces_left() / 2);
  for (std::size_t i = 1; i < points.size() && budget > 0; ++i) {
    Tiling& range = ranges[i];
    // A formula is searched again in any case, as what is negligible there is far less.
    if (!(range.magnitude < faint) ||
        (!is_formula && range.error <= options.tolerance * range.magnitude))
      continue;
    options.max_pieces = std::min(pieces_per_range, budget);
    Sampler source = refiner.source().afresh();
    Refiner own = refiner.for_source(source, options);
    Tiling closer =
        own.cover({points[i - 1], points[i]}, {.relative = aim_share * options.tolerance});
    budget -= options.max_pieces - own.pieces_left();
    refiner.charge(own);
    if (!own.out_of_budget() && !closer.conditional && closer.error <= range.error)
      range = std::move(closer);
  }

  Tiling whole;
  for (const Tiling& range : ranges) whole.add(range);
  return whole;
}

}  // namespace primitiva::internal
