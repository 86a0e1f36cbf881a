// Promises pieces and caps that tile the domain, and says so if their errors exceed the tolerance.
// The refiner covers what lies between the named points, and hands tails and singular points to
// ends/.

#include "integrators/piecewise/partition.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "integrators/piecewise/ends/poles.h"
#include "integrators/piecewise/ends/singular_end.h"
#include "integrators/piecewise/pieces/faint_ranges.h"
#include "integrators/piecewise/pieces/refiner.h"

namespace primitiva::internal {
namespace {

/// A second attempt aims this many times lower than the first missed by. After a miss by more than
/// the limit, something other than the aim is in the way.
constexpr double retry_margin = 8;
constexpr double max_excess_to_retry = 1e4;

/// The position of a jump is only known to the nearest double.
void charge_for_jumps(Tiling& tiling) {
  for (std::size_t i = 1; i < tiling.pieces.size(); ++i) {
    FittedPiece& left = tiling.pieces[i - 1];
    const double x = left.range.hi;
    if (tiling.pieces[i].range.lo != x) continue;
    const double error = 0.5 * ulp(x) * std::abs(left(x) - tiling.pieces[i](x));
    left.error += error;
    tiling.error += error;
  }
}

/// Where all of f is at the bottom of the doubles' range, its samples have lost digits, or all.
void charge_for_underflow(const Sampler& source, Tiling& tiling) {
  constexpr double least = std::numeric_limits<double>::denorm_min();
  const auto is_faint = [](const FittedPiece& piece) { return piece.peak * epsilon < least; };
  if (source.structure() == nullptr || !std::ranges::all_of(tiling.pieces, is_faint)) return;
  for (FittedPiece& piece : tiling.pieces) {
    if (source.structure()->is_zero(centre(piece.range))) continue;
    piece.error += least * piece.range.width();
    tiling.error += least * piece.range.width();
  }
}

/// Where f is 0 only because its terms cancel, even in quadruple precision, it may be as large as
/// their round-off. That counts if it would show beside the rest of f.
void charge_for_cancellation(const Sampler& source, Tiling& tiling) {
  if (source.structure() == nullptr || tiling.pieces.empty()) return;
  const double peak = std::ranges::max(tiling.pieces, {}, &FittedPiece::peak).peak;
  for (FittedPiece& piece : tiling.pieces) {
    const double lost = piece.peak == 0 ? source.structure()->round_off(centre(piece.range)) : 0;
    if (!(lost > epsilon * peak)) continue;
    piece.error += lost * piece.range.width();
    tiling.error += lost * piece.range.width();
  }
}

/// ∫|f|, or |∫f| where that is infinite. If this in turn cannot be told from 0, it is the largest
/// partial integral.
double scale_of(const Tiling& tiling) {
  if (!tiling.conditional) return tiling.magnitude;
  if (std::abs(tiling.integral) > tiling.error) return std::abs(tiling.integral);
  double sum = tiling.caps.front().singular_at_lo ? tiling.caps.front().mass : 0;
  double largest = 0;
  for (const FittedPiece& piece : tiling.pieces)
    largest = std::max(largest, std::abs(sum += piece.integral));
  return largest;
}

Shortfall describe_shortfall(const Partition& result, const PartitionOptions& options,
                             bool out_of_budget) {
  const Tiling& tiling = result.tiling;
  const auto piece = std::ranges::max_element(tiling.pieces, {}, &FittedPiece::error);
  const auto cap = std::ranges::max_element(tiling.caps, {}, &Cap::error);
  const bool at_cap =
      cap != tiling.caps.end() && (piece == tiling.pieces.end() || cap->error > piece->error);
  const Interval where = at_cap ? cap->range : piece->range;
  const std::string cause = out_of_budget
                                ? fmt::format("the budget of {} pieces ran out", options.max_pieces)
                            : at_cap ? "f settles too slowly towards that end"
                                     : "rounding in f or in x limits it there";
  const StopReason reason = out_of_budget ? StopReason::budget
                            : at_cap      ? StopReason::slow_end
                                          : StopReason::round_off;
  return {reason,
          fmt::format("the error estimate {:.2g} is above the {:.2g} asked for; its largest part "
                      "is between x = "
                      "{:.17g} and {:.17g}, and {}. Try a looser tolerance, a smaller domain, or a "
                      "break point if "
                      "f is singular there",
                      tiling.error, options.tolerance * result.scale, where.lo, where.hi, cause)};
}

/// Aims for `aim` in place of the tolerance.
Partition attempt(const Integrand& f, Interval domain, const PieceFitter& fitter,
                  const PartitionOptions& options, double aim) {
  PartitionOptions aimed = options;
  aimed.tolerance = aim;
  std::vector<double> points;
  if (std::isfinite(domain.lo)) points.push_back(domain.lo);
  for (const double point : f.breaks())
    if (domain.lo < point && point < domain.hi) points.push_back(point);
  if (std::isfinite(domain.hi)) points.push_back(domain.hi);
  if (points.empty()) points.push_back(0);

  // A tail starts beyond every named point, on its own side of 0.
  std::vector<End> tails;
  if (std::isinf(domain.lo)) {
    points.insert(points.begin(), std::min(-1.0, 2 * points.front()));
    tails.push_back({domain.lo, points.front()});
  }
  if (std::isinf(domain.hi)) {
    points.push_back(std::max(1.0, 2 * points.back()));
    tails.push_back({domain.hi, points.back()});
  }

  Sampler source(f, options.name);
  const double core = points.back() - points.front();
  Refiner refiner(source, fitter, aimed,
                  options.scan_points == 0 ? 0 : core / static_cast<double>(options.scan_points),
                  resolve_end);
  Partition result;
  result.tiling = refiner.cover(points, {.relative = aim_share * aim}, std::move(tails));
  Tiling& tiling = result.tiling;
  if (!f.breaks().empty() && !tiling.conditional)
    tiling = refit_faint_ranges(refiner, points, tiling);
  std::ranges::sort(tiling.pieces, {}, [](const FittedPiece& piece) { return piece.range.lo; });
  std::ranges::sort(tiling.caps, {}, [](const Cap& cap) { return cap.range.lo; });
  charge_for_jumps(tiling);
  charge_for_underflow(source, tiling);
  charge_for_cancellation(source, tiling);

  result.evaluations = source.evaluations();
  result.scale = scale_of(tiling);
  if (!std::isfinite(tiling.magnitude))
    throw NoIntegral(fmt::format("the integral of {} overflows", options.name));
  if (!(tiling.error <= options.tolerance * result.scale))
    result.shortfall = describe_shortfall(result, options, refiner.out_of_budget());
  return result;
}

}  // namespace

Partition partition(const Integrand& f, Interval domain, const PieceFitter& fitter,
                    const PartitionOptions& options) {
  check_domain(domain);
  check_tolerance(options.tolerance);
  if (options.goal != Goal::landmarks) refuse_poles(Sampler(f, options.name), domain);
  Partition first = attempt(f, domain, fitter, options, options.tolerance);
  // Pieces are fitted relative to their ∫|f|, which is too loose where that turns out to be
  // infinite and the value small.
  const double excess = first.tiling.error / (options.tolerance * first.scale);
  if (!first.tiling.conditional || !(excess > 1 && excess < max_excess_to_retry)) return first;
  Partition second =
      attempt(f, domain, fitter, options, options.tolerance / (retry_margin * excess));
  first.evaluations = second.evaluations += first.evaluations;
  return second.tiling.error < first.tiling.error ? std::move(second) : std::move(first);
}

}  // namespace primitiva::internal
