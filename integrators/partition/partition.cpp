#include "integrators/partition/partition.h"

#include <fmt/core.h>
#include <primitiva/status.h>

#include "integrators/numerics.h"
#include "integrators/partition/refiner.h"

namespace primitiva::internal {
namespace {

/// Finite limits beyond this leave no room to double a distance or to take a width.
constexpr double max_limit = 1e300;

/// The position of a jump is only known to the nearest double.
void charge_for_jumps(Patch& patch) {
  for (std::size_t i = 1; i < patch.pieces.size(); ++i) {
    FittedPiece& left = patch.pieces[i - 1];
    const double x = left.range.hi;
    if (patch.pieces[i].range.lo != x) continue;
    const double error = 0.5 * ulp(x) * std::abs(left(x) - patch.pieces[i](x));
    left.error += error;
    patch.error += error;
  }
}

std::string describe_shortfall(const Partition& result, const PartitionOptions& options,
                               bool out_of_budget) {
  const Patch& patch = result.patch;
  const auto piece = std::ranges::max_element(patch.pieces, {}, &FittedPiece::error);
  const auto cap = std::ranges::max_element(patch.caps, {}, &Cap::error);
  const bool at_cap =
      cap != patch.caps.end() && (piece == patch.pieces.end() || cap->error > piece->error);
  const Interval where = at_cap ? cap->range : piece->range;
  const std::string cause = out_of_budget
                                ? fmt::format("the budget of {} pieces ran out", options.max_pieces)
                            : at_cap ? "f settles too slowly towards that end"
                                     : "rounding in f or in x limits it there";
  return fmt::format(
      "the error estimate {:.2g} is above the {:.2g} asked for; its largest part is between x = "
      "{:.17g} and {:.17g}, and {}. Try a looser tolerance, a smaller domain, or a break point if "
      "f is singular there",
      patch.error, options.tolerance * result.scale, where.lo, where.hi, cause);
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

  Source source(f, options.name);
  const double core = points.back() - points.front();
  Refiner refiner(source, fitter, aimed,
                  options.scan_points == 0 ? 0 : core / static_cast<double>(options.scan_points));
  Partition result;
  result.patch = refiner.cover(points, {.relative = aim / 8}, std::move(tails));
  Patch& patch = result.patch;
  std::ranges::sort(patch.pieces, {}, [](const FittedPiece& piece) { return piece.range.lo; });
  std::ranges::sort(patch.caps, {}, [](const Cap& cap) { return cap.range.lo; });
  charge_for_jumps(patch);

  result.evaluations = source.evaluations();
  result.scale = patch.conditional ? std::abs(patch.integral) : patch.magnitude;
  if (!std::isfinite(patch.magnitude))
    throw Error(fmt::format("the integral of {} overflows", options.name));
  if (!(patch.error <= options.tolerance * result.scale))
    result.shortfall = describe_shortfall(result, options, refiner.out_of_budget());
  return result;
}

}  // namespace

void Patch::add(const FittedPiece& piece) {
  pieces.push_back(piece);
  integral += piece.integral;
  magnitude += piece.magnitude;
  error += piece.error;
  precise |= piece.precise;
}

void Patch::add(const Cap& cap) {
  caps.push_back(cap);
  integral += cap.mass;
  magnitude += std::abs(cap.mass);
  error += cap.error;
}

void Patch::add(const Patch& other) {
  for (const FittedPiece& piece : other.pieces) add(piece);
  for (const Cap& cap : other.caps) add(cap);
  conditional |= other.conditional;
}

void check_domain(Interval domain) {
  if (std::isnan(domain.lo) || std::isnan(domain.hi))
    throw Error("an end of the domain is not a number");
  if (!(domain.lo < domain.hi))
    throw Error(fmt::format("the domain [{}, {}] is {}", domain.lo, domain.hi,
                            domain.lo == domain.hi ? "empty" : "reversed"));
  for (const double end : {domain.lo, domain.hi})
    if (std::isfinite(end) && std::abs(end) > max_limit)
      throw Error(fmt::format("a finite end of the domain must be within ±{}", max_limit));
  if (domain.width() < 1 / max_limit)
    throw Error(fmt::format("the domain must be at least {} wide", 1 / max_limit));
}

void check_tolerance(double tolerance) {
  if (!(tolerance > 0 && tolerance < 1))
    throw Error(fmt::format("the tolerance must be above 0 and below 1, not {}", tolerance));
}

Partition partition(const Integrand& f, Interval domain, const PieceFitter& fitter,
                    const PartitionOptions& options) {
  check_domain(domain);
  check_tolerance(options.tolerance);
  Partition first = attempt(f, domain, fitter, options, options.tolerance);
  // Pieces are fitted relative to their ∫|f|, which is too loose where that turns out to be
  // infinite and the value small.
  const double excess = first.patch.error / (options.tolerance * first.scale);
  if (!first.patch.conditional || !(excess > 1 && excess < 1e4)) return first;
  Partition second = attempt(f, domain, fitter, options, options.tolerance / (8 * excess));
  first.evaluations = second.evaluations += first.evaluations;
  return second.patch.error < first.patch.error ? std::move(second) : std::move(first);
}

}  // namespace primitiva::internal
