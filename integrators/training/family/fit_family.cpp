#include <fmt/format.h>
#include <primitiva/fit_family.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "core/text.h"
#include "integrators/results/shortfall.h"
#include "integrators/training/deep/training.h"
#include "integrators/training/family/deep_family.h"
#include "integrators/training/family/inspection.h"
#include "integrators/training/family/scales.h"
#include "integrators/training/family/tucker.h"
#include "integrators/training/fast/network_fitter.h"
#include "integrators/training/paper/paper_recipe.h"

namespace primitiva {
namespace internal {
namespace {

constexpr double default_tolerance = 1e-6;
/// The first attempt holds each of its steps to this share of the tolerance; each later one to a
/// tenth of the one before.
constexpr double first_share = 1.0 / 30;
constexpr double finest_step = 1e-13;
constexpr int max_attempts = 5;
constexpr std::size_t n_random_pilots = 12;
/// Each attempt is this much tighter.
constexpr double tightening = 10;
/// It is kept if it leaves this share of the best error, and is futile above `futile_share`.
constexpr double better_share = 0.8;
constexpr double futile_share = 0.5;
constexpr int max_futile = 2;
/// A family that is still this far off has a feature that moves with the parameters.
constexpr double hopeless = 1e-3;
/// The deep recipe leaves this share of its tolerance to the tails that it cuts off, and aims at
/// this share, as `inspect` doubles what it sees.
constexpr double deep_tail_share = 1.0 / 20;
constexpr double deep_aim_share = 0.5;

struct Trained {
  FamilyWeights weights;
  Shortfall shortfall;
};

void check_parameters(const std::vector<Parameter>& parameters) {
  if (parameters.empty() || parameters.size() > max_parameters)
    throw Error(fmt::format("a family has from 1 to {} parameters, not {}", max_parameters,
                            parameters.size()));
  for (const auto& [name, range] : parameters) {
    if (!is_identifier(name) || name == "x" ||
        std::ranges::count(parameters, name, &Parameter::name) > 1)
      throw Error(
          "each parameter needs a name of its own, other than x, of letters, digits and '_'");
    if (!(range.lo < range.hi) || !std::isfinite(range.width()))
      throw Error(fmt::format("the range [{}, {}] of {} must be finite and ascend", range.lo,
                              range.hi, name));
  }
}

std::vector<Point> first_points(Members& members) {
  std::vector<Point> points(n_random_pilots);
  for (Point& point : points) point = members.draw();
  std::ranges::copy(members.corners(), std::back_inserter(points));
  for (std::size_t j = 0; j < members.parameters().size(); ++j)
    for (std::size_t k = 1; k + 1 < members.knots(j).size(); ++k)
      points.emplace_back(members.ordinary_point())[j] = members.knots(j)[k];
  return points;
}

Trained train_fast(Members& members, double tolerance) {
  std::vector<Point> points = first_points(members);
  FamilyWeights best;
  Point worst;
  double step = std::max(first_share * tolerance, finest_step);
  for (int attempt = 0, n_futile = 0; attempt < max_attempts && n_futile < max_futile; ++attempt) {
    const double start = members.seconds();
    std::vector<Pilot> pilots;
    pilots.reserve(points.size());
    for (const Point& point : points)
      pilots.push_back(members.fit_pilot(point, NetworkFitter::shared(), step));
    FamilyWeights weights = train_products(members, pilots, step);
    const Inspection inspection = inspect(Family(weights), members, tolerance);
    weights.error = inspection.error;
    if (attempt > 0 && !(weights.error < futile_share * best.error))
      n_futile += weights.error > hopeless ? max_futile : 1;
    if (attempt == 0 || weights.error < better_share * best.error || weights.error <= tolerance) {
      best = std::move(weights);
      worst = inspection.worst.front();
    }
    if (best.error <= tolerance || members.out_of_time(members.seconds() - start)) break;
    points.insert(points.end(), inspection.worst.begin(), inspection.worst.end());
    step = std::max(step / tightening, finest_step);
  }
  const std::string advice = fmt::format(
      "it is largest at {}. Try smaller ranges, a looser tolerance or more time; a jump or a "
      "singular point that moves with a parameter cannot be learnt",
      members.describe(worst));
  Shortfall shortfall = shortfall_of(best.error, tolerance, 1, {members.limit(), advice});
  return {std::move(best), std::move(shortfall)};
}

/// What a network with the parameters among its inputs has to cover.
struct Extent {
  Interval range{infinity, -infinity};  ///< The domain without its far tails.
  double least_scale = infinity;        ///< The smallest ∫|f| that is not 0.
};

Extent find_extent(Members& members, double tail_share) {
  Extent extent;
  for (const Point& point : first_points(members)) {
    const Partition member =
        members.fit_pilot(point, NetworkFitter::shared(), tail_share).partition;
    const Interval needed = trained_range(Antiderivative(weights_of(member.tiling)), tail_share);
    extent.range = {std::min(extent.range.lo, needed.lo), std::max(extent.range.hi, needed.hi)};
    if (member.scale > 0) extent.least_scale = std::min(extent.least_scale, member.scale);
  }
  if (std::isinf(extent.least_scale)) extent.least_scale = 1;
  return extent;
}

/// Completes pieces whose networks take the parameters as inputs.
FamilyWeights with_empty_tails(Recipe recipe, std::vector<FamilyPiece> pieces,
                               const Members& members) {
  const Interval range{pieces.front().range.lo, pieces.back().range.hi};
  for (const Cap& cap : empty_tails(members.domain(), range))
    pieces.insert(cap.singular_at_lo ? pieces.begin() : pieces.end(),
                  {cap.range, {0.0}, cap.exponent, cap.singular_at_lo});
  return {.recipe = recipe,
          .parameters = members.parameters(),
          .pieces = std::move(pieces),
          .core = {{1.0}}};
}

Trained train_deep(Members& members, const FamilyOptions& options) {
  const double tolerance = options.tolerance.value_or(default_deep_tolerance);
  const Extent extent = find_extent(members, deep_tail_share * tolerance);
  FamilyWeights weights =
      with_empty_tails(Recipe::deep,
                       train_deep_pieces(members, extent.range, extent.least_scale,
                                         deep_aim_share * tolerance, options.seed),
                       members);
  weights.error = inspect(Family(weights), members, tolerance).error;
  Shortfall shortfall = shortfall_of(
      weights.error, tolerance, 1,
      {members.limit(),
       "a deep network follows few parameters closely, and no singular point. Try the fast recipe, "
       "smaller ranges, a looser tolerance or more time"});
  return {std::move(weights), std::move(shortfall)};
}

/// The paper's Cases 10 and 11: one deep network with x and the parameters as its inputs.
Trained train_paper(Members& members, const FamilyOptions& options) {
  const Interval range = find_extent(members, paper_tail_share).range;
  check_recipe(options.paper);
  const std::vector<Parameter>& parameters = members.parameters();
  Matrix inputs(options.paper.points, 1 + parameters.size());
  std::vector<double> targets(inputs.n_rows);
  for (std::size_t i = 0; i < inputs.n_rows; ++i) {
    const Point point = members.draw();
    inputs(i, 0) = members.draw_number();
    for (std::size_t j = 0; j < point.size(); ++j)
      inputs(i, j + 1) = to_local(parameters[j].range, point[j]);
    members.sample(members.at(point), std::array{from_local(range, inputs(i, 0))},
                   {&targets[i], 1});
  }
  DeepNetwork network = train_by_adam(inputs, targets, options.paper, options.progress, "training");

  FamilyWeights weights =
      with_empty_tails(Recipe::paper, {{range, std::move(network.output)}}, members);
  weights.hidden = std::move(network.hidden);
  weights.error = inspect(Family(weights), members, 100 * paper_tail_share).error;
  Shortfall shortfall = paper_shortfall(weights.error, 1, options.tolerance);
  return {std::move(weights), std::move(shortfall)};
}

}  // namespace
}  // namespace internal

FamilyFit fit_family(const FamilyFunction& f, Interval domain, std::vector<Parameter> parameters,
                     const FamilyOptions& options) {
  internal::check_domain(domain);
  internal::check_parameters(parameters);
  if (options.tolerance) internal::check_tolerance(*options.tolerance);
  if (!(options.max_seconds > 0)) throw Error("the time budget must be above 0");
  internal::torch_backend();  // Loading LibTorch is no part of the budget.

  internal::Members members(f, domain, std::move(parameters), options);
  for (std::size_t j = 0; j < members.parameters().size(); ++j)
    members.set_knots(
        j, find_knots(members, j, options.tolerance.value_or(internal::default_tolerance)));
  auto [weights, shortfall] =
      options.recipe == Recipe::paper ? internal::train_paper(members, options)
      : options.recipe == Recipe::deep
          ? internal::train_deep(members, options)
          : internal::train_fast(members, options.tolerance.value_or(internal::default_tolerance));
  weights.description = options.description;
  weights.shortfall = shortfall.message;
  FitReport report =
      internal::make_report(shortfall, weights.error, members.evaluations(), members.seconds());
  return {Family(std::move(weights)), std::move(report)};
}

}  // namespace primitiva
