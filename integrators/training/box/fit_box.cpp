// A formula is first taken apart into products, whose factors are fitted as any function of one
// variable is. What is left is fitted from a grid; so is all of it, if the products fall short.

#include <fmt/format.h>

#include <utility>

#include "core/arguments.h"
#include "core/intervals.h"
#include "core/sums.h"
#include "integrators/integrand/box_structure.h"
#include "integrators/training/box/factor.h"
#include "integrators/training/box/sampled.h"
#include "integrators/training/steps.h"

namespace primitiva::internal {
namespace {

/// Products may cancel, so their factors are fitted to this share of the tolerance, or to
/// round-off.
constexpr double factor_share = 1e-3;
constexpr Interval factor_tolerances{1e-14, 1e-6};
/// The parts of a sum may cancel too.
constexpr double rest_share = 0.5;
/// ∫|f| is bounded from below by its integrals over a grid of about this many boxes.
constexpr double scale_boxes = 30'000;
constexpr std::size_t steps_per_piece = 8;
constexpr Blame grid_blame{
    StopReason::budget,
    "f could not be resolved within the budget, as when it jumps or is singular along a curve, has "
    "a sharp ridge across the axes, or has terms that cancel; try a looser tolerance or a smaller "
    "box, or use quadrature"};

/// Ascending points that follow the pieces of some modes.
std::vector<double> telling_knots(std::span<const Antiderivative> modes, std::size_t most) {
  std::vector<double> knots{modes[0].domain().lo, modes[0].domain().hi};
  for (const Antiderivative& mode : modes)
    for (const Piece& piece : mode.weights().pieces)
      std::ranges::copy(even_steps(piece.range, steps_per_piece), std::back_inserter(knots));
  std::ranges::sort(knots);
  std::vector<double> kept;
  for (std::size_t i = 0; i + 1 < knots.size(); i += 1 + knots.size() / most)
    kept.push_back(knots[i]);
  kept.push_back(knots.back());
  return kept;
}

void append_masses(const Antiderivative& mode, std::span<const double> knots,
                   std::vector<double>& masses) {
  for (double before = 0; const double knot : knots.subspan(1)) {
    const double next = mode(knot);
    masses.push_back(next - std::exchange(before, next));
  }
}

double scale_of(const BoxWeights& model) {
  const auto most = static_cast<std::size_t>(std::pow(scale_boxes, 1.0 / model.dimension()));
  BoxWeights::PerMode masses;
  for (unsigned axis = 0; axis < model.dimension(); ++axis) {
    const std::vector<double> knots = telling_knots(model.modes[axis], most);
    for (const Antiderivative& mode : model.modes[axis]) append_masses(mode, knots, masses[axis]);
  }
  return size_of(model.combine_on_grid(masses));
}

BoxWeights fit_product(const std::array<Integrand, 3>& factors, const Box& box, double tolerance,
                       std::size_t& evaluations) {
  BoxWeights model{.box = box,
                   .modes = {},
                   .terms = {{box.size() > 2 ? 1 : factors[2].constant().value_or(1)}},
                   .scale = 1};
  for (unsigned axis = 0; axis < box.size(); ++axis) try {
      const BoxWeights own = fit_factor(factors[axis], box[axis], tolerance, evaluations);
      model.error = model.error * (own.scale + own.error) + model.scale * own.error;
      model.scale *= own.scale;
      model.modes.push_back(own.modes[0]);
      if (own.error > tolerance * own.scale / static_cast<double>(box.size()) &&
          !own.shortfall.empty())
        model.shortfall = fmt::format("in its factor along {}, here called x, {}",
                                      axis_names.at(axis), own.shortfall);
    } catch (const Error& error) {
      throw Error(axis == 0 ? error.what()
                            : fmt::format("in the factor along {}, here called x, {}",
                                          axis_names.at(axis), error.what()));
    }
  if (!std::isfinite(model.scale)) throw Error("the integral of f overflows");
  return model;
}

BoxWeights fit_separated(const Separated& separated, const Box& box, BoxFitOptions options,
                         std::size_t& evaluations) {
  std::vector<BoxWeights> parts;
  parts.reserve(separated.products.size() + 1);
  for (const auto& factors : separated.products)
    parts.push_back(fit_product(factors, box, options.tolerance, evaluations));
  options.tolerance *= rest_share;
  if (separated.rest) parts.push_back(fit_sampled(*separated.rest, box, options, evaluations));
  BoxWeights model = parts.front();
  for (const BoxWeights& part : std::span(parts).subspan(1)) model.append(part);
  if (parts.size() > 1) model.scale = scale_of(model);
  return model;
}

BoxWeights fit_any(const BoxIntegrand& f, const Box& box, const BoxFitOptions& options,
                   std::size_t& evaluations) {
  const Separated separated = f.structure() != nullptr ? f.structure()->separate() : Separated();
  if (separated.products.empty()) return fit_sampled(f, box, options, evaluations);
  const auto holds = [&](const BoxWeights& model) {
    return model.error <= options.tolerance * model.scale;
  };
  const auto try_whole = [&]() -> std::optional<BoxWeights> {
    try {
      BoxWeights whole = fit_sampled(f, box, options, evaluations);
      if (holds(whole)) return whole;
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): what the products gave then stands.
    }
    return std::nullopt;
  };
  try {
    const BoxWeights model = fit_separated(separated, box, options, evaluations);
    const bool may_cancel = separated.products.size() > 1 && !separated.rest;
    return holds(model) || !may_cancel ? model : try_whole().value_or(model);
  } catch (const Error& error) {
    // A factor may overflow or be singular where f does not.
    if (auto whole = try_whole()) return std::move(*whole);
    if (separated.products.size() == 1 && !separated.rest) throw;
    throw Error(fmt::format("f could not be fitted as a whole, nor term by term: for one term, {}",
                            error.what()));
  }
}

}  // namespace

BoxWeights fit_factor(const Integrand& f, Interval range, double tolerance,
                      std::size_t& evaluations) {
  const auto [mode, report] =
      fit(f, range,
          {.tolerance =
               std::clamp(factor_share * tolerance, factor_tolerances.lo, factor_tolerances.hi)});
  std::vector<double> masses;
  append_masses(mode, telling_knots({&mode, 1}, SIZE_MAX), masses);
  evaluations += report.evaluations;
  return {.box = {range},
          .modes = {{mode}},
          .terms = {{1}},
          .error = report.error_estimate,
          .scale = size_of(masses),
          .shortfall = report.message};
}

}  // namespace primitiva::internal

primitiva::BoxFit primitiva::fit_box(const BoxIntegrand& f, const Box& box,
                                     const BoxFitOptions& options) {
  using namespace internal;
  if (box.size() != f.dimension())
    throw Error(
        fmt::format("f has {} variables, but the box has {} ranges", f.dimension(), box.size()));
  for (const Interval range : box) check_domain(range);
  prepare({.tolerance = options.tolerance});

  const Stopwatch watch;
  std::size_t evaluations = 0;
  BoxWeights weights = fit_any(f, box, options, evaluations);
  Shortfall shortfall = shortfall_of(weights.error, options.tolerance, weights.scale, grid_blame);
  if (shortfall && !weights.shortfall.empty()) shortfall.message = weights.shortfall;
  weights.shortfall = shortfall.message;
  weights.description = options.description;
  const double error = weights.error;
  return {BoxModel(std::move(weights)),
          make_report(shortfall, error, evaluations, watch.seconds())};
}

primitiva::Integral primitiva::integrate(const BoxIntegrand& f, const Box& box,
                                         const BoxFitOptions& options) {
  Box ascending = box;
  double sign = 1;
  for (Interval& range : ascending) {
    if (range.lo == range.hi) return {};
    if (range.hi < range.lo) {
      std::swap(range.lo, range.hi);
      sign = -sign;
    }
  }
  const BoxFit result = fit_box(f, ascending, options);
  return {sign * result.model.integral(ascending), result.report};
}
