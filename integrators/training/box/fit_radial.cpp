#include <fmt/format.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "core/legendre.h"
#include "integrators/training/box/factor.h"
#include "integrators/training/box/outlines.h"
#include "integrators/training/box/squared_radius.h"
#include "integrators/training/steps.h"

namespace primitiva {
namespace internal {
namespace {

constexpr std::size_t max_profile_samples = 2000;
constexpr Blame radial_blame{StopReason::budget, "try a looser tolerance"};

void check_radius(double radius) {
  if (!(radius > 0 && std::isnormal(radius * radius)))
    throw Error(fmt::format("the radius must be positive and finite, not {}", radius));
}

/// π ∫∫ g U dρ dz.
double total_of(const RadialWeights::Layer& layer) {
  const auto& [outline, model] = layer;
  if (model.dimension() == 1) return std::numbers::pi * outline.powers[0] * model.modes[0][0](1);
  const Interval depth = model.box[1];
  const GaussRule& rule = gauss_rule(Outline::max_degree + 1);
  BoxWeights::PerMode masses;
  for (const Antiderivative& mode : model.modes[0]) masses[0].push_back(mode(1));
  for (std::size_t r = 0; r < model.modes[1].size(); ++r) {
    std::array<double, Outline::max_degree + 1> moments{};
    model.expansion(1, r).integrate(std::array{depth.lo, depth.hi},
                                    Moments(moments, Outline::max_degree), {});
    double& mass = masses[1].emplace_back();
    for (unsigned k = 0; k < moments.size(); ++k)
      for (std::size_t q = 0; q < rule.points.size(); ++q)
        mass += (k + 0.5) * rule.weighted_legendre[q][k] *
                outline(from_local(depth, rule.points[q])) * moments[k];
  }
  return std::numbers::pi * model.combine(masses);
}

RadialFit finish_radial(RadialWeights weights, double tolerance, std::size_t evaluations,
                        const Stopwatch& watch) {
  for (const RadialWeights::Layer& layer : weights.layers) {
    const double total = total_of(layer);
    const double middle = layer.model.dimension() > 1 ? centre(layer.model.box[1]) : 0;
    const double scale =
        std::max(std::abs(total), std::numbers::pi * layer.outline(middle) * layer.model.scale);
    weights.total += total;
    weights.scale += scale;
    weights.error +=
        layer.model.scale > 0 ? scale * layer.model.error / layer.model.scale : layer.model.error;
  }
  if (!std::isfinite(weights.scale)) throw Error("the integral of g overflows");
  Shortfall shortfall = shortfall_of(weights.error, tolerance, weights.scale, radial_blame);
  for (const RadialWeights::Layer& layer : weights.layers)
    if (shortfall && !layer.model.shortfall.empty()) shortfall.message = layer.model.shortfall;
  if (shortfall && weights.dimension == 3)
    shortfall.message +=
        ". Only the outermost jump in r may change with z, so train a hollow or layered source as "
        "several, and add their loads";
  weights.shortfall = shortfall.message;
  const double error = weights.error;
  return {RadialModel(std::move(weights)),
          make_report(shortfall, error, evaluations, watch.seconds())};
}

}  // namespace
}  // namespace internal

RadialFit fit_radial(const Integrand& g, double radius, const BoxFitOptions& options) {
  using namespace internal;
  check_radius(radius);
  prepare({.tolerance = options.tolerance});
  const Stopwatch watch;
  RadialWeights weights;
  std::size_t evaluations = 0;
  try {
    const BoxWeights model =
        fit_factor(in_squared_radius(g, radius), {0, 1}, options.tolerance, evaluations);
    weights.layers.emplace_back().model = model;
    weights.layers.back().outline.powers = {radius * radius};
  } catch (const Error& error) {
    throw Error(fmt::format("with x for (r / radius)², {}", error.what()));
  }
  return finish_radial(std::move(weights), options.tolerance, evaluations, watch);
}

RadialFit fit_radial(const BoxIntegrand& g, double radius, Interval depth,
                     const BoxFitOptions& options) {
  using namespace internal;
  if (g.dimension() != 2) throw Error("a radial source with a depth has the two variables r and z");
  check_radius(radius);
  check_domain(depth);
  if (std::isinf(depth.width())) throw Error("the depth of a radial source must be finite");
  prepare({.tolerance = options.tolerance});
  const Stopwatch watch;
  RadialWeights weights{.dimension = 3};
  std::size_t evaluations = 0;
  for (const auto& [own, outline] : find_outlines(g, radius, depth)) try {
      const auto [model, report] = fit_box(in_squared_radius(g, outline), {{0, 1}, own}, options);
      weights.layers.push_back({outline, BoxWeights::of(model)});
      evaluations += report.evaluations;
    } catch (const Error& error) {
      throw Error(fmt::format("with x for r² as a share of its largest value, and y for z, {}",
                              error.what()));
    }
  return finish_radial(std::move(weights), options.tolerance, evaluations, watch);
}

RadialFit fit_radial(std::span<const double> r, std::span<const double> g) {
  using namespace internal;
  if (r.size() != g.size() || r.size() < 2 || r.size() > max_profile_samples)
    throw Error(fmt::format("a profile has 2 to {} radii and as many values, not {} and {}",
                            max_profile_samples, r.size(), g.size()));
  for (std::size_t i = 0; i < r.size(); ++i)
    if (!std::isfinite(r[i]) || !std::isfinite(g[i]) || (i == 0 ? r[0] < 0 : r[i] <= r[i - 1]))
      throw Error(
          fmt::format("a profile's samples must be finite, and their radii ascend from 0 or more; "
                      "sample {}, counted from 0, does not fit that",
                      i));
  const Integrand lines([r, g](double at) {
    const auto i =
        static_cast<std::size_t>(std::upper_bound(r.begin() + 1, r.end() - 1, at) - r.begin());
    return std::lerp(g[i - 1], g[i], std::max(at - r[i - 1], 0.0) / (r[i] - r[i - 1]));
  });
  return fit_radial(lines.with_breaks({r.begin(), r.end()}), r.back());
}

}  // namespace primitiva
