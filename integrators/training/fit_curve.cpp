#include <fmt/format.h>

#include "core/intervals.h"
#include "integrators/models/networks.h"
#include "integrators/training/deep/training.h"
#include "integrators/training/fast/network_fitter.h"
#include "integrators/training/paper/paper_recipe.h"
#include "integrators/training/steps.h"

namespace primitiva::internal {
namespace {

/// The networks follow the curve through measured data to round-off.
constexpr double curve_tolerance = 1e-13;
/// An integral that cancels, as that of a sine does, is known to be near 0 if its error is under
/// this share of ∫|f|.
constexpr double cancelled_share = 1e-3;
/// Straight lines are summed over this many intervals at a time. The count is even, so that the
/// same samples are left out as in one pass.
constexpr std::size_t intervals_per_pass = 32768;
constexpr Blame data_blame{
    StopReason::noisy_data,
    "the data are too noisy or too sparse for it, so measure more or loosen the tolerance"};

/// Networks for a curve, with only their own errors.
struct Trained {
  Weights weights;
  Shortfall shortfall;
  double scale = 0;  ///< ∫|f|.
};

Trained train_on(const Curve& curve, const FitOptions& options) {
  const Partition partition = internal::partition(
      curve.integrand(), curve.expansion().domain(), NetworkFitter::shared(),
      {.tolerance = curve_tolerance, .max_pieces = options.max_pieces, .scan_points = 0});
  Weights weights = weights_of(partition.tiling);
  // The networks' own error is a shortfall only where the data's does not hide it.
  Shortfall shortfall = total_error(weights) > curve.error() ? partition.shortfall : Shortfall();
  if (options.recipe == Recipe::paper) {
    weights = follow_paper(curve.integrand(), Antiderivative(weights), options);
    shortfall =
        paper_shortfall(total_error(weights) + curve.error(), partition.scale, options.tolerance);
  } else if (options.recipe == Recipe::deep) {
    const double allowed = options.tolerance.value_or(default_deep_tolerance) * partition.scale;
    weights = fit_deep(Goal::antiderivative, curve.integrand(), weights, allowed, options).weights;
    shortfall = shortfall_of(total_error(weights), (allowed + curve.error()) / partition.scale,
                             partition.scale, deep_blame);
  }
  return {std::move(weights), shortfall, partition.scale};
}

/// Adds the uncertainty of the data to the networks' own errors.
void add_errors(const Curve& curve, Weights& weights) {
  const double own = total_error(weights);
  if (!weights.errors_are_local) {
    weights.pieces.front().error += curve.error();
    return;
  }
  for (Piece& piece : weights.pieces) {
    double mass = 0;
    double error = 0;
    curve.expansion().integrate(std::array{piece.range.lo, piece.range.hi}, Moments({&mass, 1}, 0),
                                {&error, 1});
    piece.error += error;
  }
  weights.error = own + curve.error();
}

/// `scale` is ∫|f|.
Shortfall judge(double error, double value, double scale, const FitOptions& options) {
  if (error >= std::abs(value) && error > cancelled_share * scale)
    return {StopReason::noisy_data, fmt::format("the error estimate {:.2g} is as large as the "
                                                "integral: it may be 0, or the data are too "
                                                "noisy or too sparse, or have too wide a gap",
                                                error)};
  return options.tolerance ? shortfall_of(error, *options.tolerance, scale, data_blame)
                           : Shortfall();
}

/// The samples from the last one up to the window to the first one from its end on.
std::pair<std::size_t, std::size_t> samples_around(Samples samples, Interval window) {
  const auto x = samples.x;
  return {std::upper_bound(x.begin() + 1, x.end() - 1, window.lo) - x.begin() - 1,
          std::lower_bound(x.begin() + 1, x.end() - 1, window.hi) - x.begin()};
}

/// ∫|f| over the window, roughly.
double scale_within(Samples samples, Interval window) {
  const auto [first, last] = samples_around(samples, window);
  double sum = 0;
  for (std::size_t i = first; i < last; ++i)
    sum += 0.5 * (std::abs(samples.f[i]) + std::abs(samples.f[i + 1])) *
           (std::min(samples.x[i + 1], window.hi) - std::max(samples.x[i], window.lo));
  return sum;
}

struct Sum {
  double value = 0;
  double error = 0;
  Shortfall shortfall;
};

Sum sum_networks(Samples samples, Interval window, const FitOptions& options) {
  const Curve curve(samples.x, samples.f);
  const auto [weights, shortfall, scale] = train_on(curve, options);
  double own = 0;
  for (const Piece& piece : weights.pieces)
    if (!weights.errors_are_local || (piece.range.hi > window.lo && piece.range.lo < window.hi))
      own += piece.error;
  const Antiderivative model(weights);
  const double before = model(window.lo);
  return {model(window.hi) - before,
          own + 2 * epsilon * std::abs(before) + curve.uncertainty(window).total(), shortfall};
}

Sum sum_lines(Samples samples, Interval window) {
  // A pass also takes in some samples beside its own, which show gaps and jumps at its ends.
  constexpr std::size_t margin = 1024;
  const auto [first, last] = samples_around(samples, window);
  double value = 0;
  Uncertainty uncertainty;
  for (std::size_t start = first; start < last; start += intervals_per_pass) {
    const std::size_t end = std::min(start + intervals_per_pass, last);
    const std::size_t from = (start - std::min(start, margin)) / 2 * 2;
    const std::size_t count = std::min(end + margin + 1, samples.size()) - from;
    const Curve curve(samples.x.subspan(from, count), samples.f.subspan(from, count),
                      Interpolation::linear);
    const Interval part{std::max(samples.x[start], window.lo), std::min(samples.x[end], window.hi)};
    double mass = 0;
    if (part.lo < part.hi)
      curve.expansion().integrate(std::array{part.lo, part.hi}, Moments({&mass, 1}, 0), {});
    value += mass;
    uncertainty += curve.uncertainty(part);
  }
  return {value, uncertainty.total() + 16 * epsilon * scale_within(samples, window), {}};
}

}  // namespace

Fit fit_curve(const Curve& curve, const FitOptions& options) {
  prepare(options);
  const Stopwatch watch;
  auto [weights, shortfall, scale] = train_on(curve, options);
  add_errors(curve, weights);
  if (!shortfall) shortfall = judge(total_error(weights), scale, scale, options);
  return finish(std::move(weights), shortfall, options, curve.n_samples(), watch);
}

}  // namespace primitiva::internal

primitiva::Fit primitiva::fit(std::span<const double> x, std::span<const double> f,
                              const FitOptions& options) {
  const internal::Stopwatch watch;
  const internal::Curve curve(x, f, options.interpolation);
  const double smoothing = watch.seconds();
  Fit result = fit_curve(curve, options);
  result.report.seconds += smoothing;
  return result;
}

primitiva::Integral primitiva::integrate(std::span<const double> x, std::span<const double> f,
                                         std::optional<Interval> limits,
                                         const FitOptions& options) {
  using namespace internal;
  prepare(options);
  const Stopwatch watch;
  const Samples samples{x, f};
  check_samples(samples);
  const auto [from, to] = limits.value_or(samples.range());
  for (const double limit : {from, to})
    if (!samples.range().contains(limit))
      throw Error(fmt::format("the limit {} is outside the data, which cover [{}, {}]", limit,
                              x.front(), x.back()));
  if (from == to) return {0, make_report({}, 0, samples.size(), 0)};
  const Interval window = between(from, to);
  auto [value, error, shortfall] = options.interpolation == Interpolation::linear
                                       ? sum_lines(samples, window)
                                       : sum_networks(samples, window, options);
  if (!shortfall) shortfall = judge(error, value, scale_within(samples, window), options);
  return {from < to ? value : -value,
          make_report(shortfall, error, samples.size(), watch.seconds())};
}
