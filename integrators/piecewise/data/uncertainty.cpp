// Promises an estimate that is made of what lies in the window alone. It adds up:
//
// 1. The noise, as each piece has measured it, and the rounding of runs of equal samples.
// 2. How far the antiderivative moves when every second sample is left out.
// 3. The same across each gap when that is widened, since 2 would not change a gap.
// 4. For a wide gap, what would be missed if it lay further left or right. A logger that stops for
// a
//    day, between two nights, leaves no other sign of what it missed.

#include "integrators/piecewise/data/uncertainty.h"

#include <utility>

#include "core/intervals.h"
#include "core/memory.h"
#include "integrators/piecewise/expansion/primitive.h"

namespace primitiva::internal {
namespace {

using Step = CurveUncertainty::Step;
using Steps = CurveUncertainty::Steps;

/// The noise in an integral is taken to stay within this many standard deviations.
constexpr double deviations = 4;
/// An interval is a gap if, on each side, this many more samples lie within half its width. It is
/// a wide one if they lie within this share of it, on one side at least.
constexpr std::size_t beside_a_gap = 2;
constexpr double wide_share = 0.2;
/// A gap is widened by each of these shares on both sides. One alone may agree by chance.
constexpr std::array widenings{0.25, 0.5, 1.0};
/// The curves across the wider gaps may share half of the error of that across the gap itself.
constexpr double gap_margin = 2;
/// Points at which the antiderivatives are compared across a gap.
constexpr std::size_t points_in_a_gap = 8;
/// A wide gap is moved by up to this many of its widths, and bridged from this many samples a side.
constexpr int max_moves = 4;
constexpr std::size_t bridge_samples = 5;
/// The trapezoid rule's error is a third of what leaving samples out shows, where f is smooth. A
/// kink or a jump adds an error of either sign, which this many times the rule's usual term covers.
constexpr double linear_share = 0.5;
constexpr double bend_margin = 1.75;
/// Samples were rounded to their least step if they have this many levels, and this many times
/// climb or fall by just that step after a flat run.
constexpr double least_levels = 8;
constexpr std::size_t least_stairs = 3;

struct Gap {
  std::size_t end;  ///< The sample after it.
  bool is_wide;
};

std::vector<Gap> find_gaps(std::span<const double> x) {
  std::vector<Gap> gaps;
  for (std::size_t i = 1; i < x.size(); ++i) {
    // A side that lacks the samples says nothing.
    const double left = i > beside_a_gap ? x[i - 1] - x[i - 1 - beside_a_gap] : not_a_number;
    const double right = i + beside_a_gap < x.size() ? x[i + beside_a_gap] - x[i] : not_a_number;
    const double width = x[i] - x[i - 1];
    const bool is_wide = std::fmin(left, right) < wide_share * width;
    if (is_wide || std::fmax(left, right) < 0.5 * width) gaps.push_back({i, is_wide});
  }
  return gaps;
}

class Trials {
public:
  Trials(Samples samples, Interpolation interpolation, const std::vector<PolynomialPiece>& pieces)
      : samples_(samples),
        is_linear_(interpolation == Interpolation::linear),
        whole_({pieces, {}}) {}

  Steps hold_out(const std::vector<PolynomialPiece>& pieces) const {
    const Primitive rest = without_some({}, 0);
    Steps steps;
    steps.reserve(pieces.size());
    const auto x = samples_.x;
    for (auto first = x.begin(); const PolynomialPiece& piece : pieces) {
      const auto last = std::find(first, x.end(), piece.range.hi);
      steps.push_back(
          follow(rest, {std::exchange(first, last), last + 1}, is_linear_ ? linear_share : 1));
    }
    return steps;
  }

  Steps widen(const std::vector<Gap>& gaps, double widening) const {
    const Primitive rest = without_some(gaps, widening);
    Steps steps;
    steps.reserve(gaps.size());
    for (const Gap gap : gaps)
      steps.push_back(follow(rest, even_steps(range_of(gap), points_in_a_gap), gap_margin));
    return steps;
  }

  Step move(Gap gap) const {
    const Interval range = range_of(gap);
    double worst = not_a_number;
    for (int count = -max_moves; count <= max_moves; ++count) {
      const double shift = count * range.width();
      const auto x = samples_.x;
      const auto first = std::ranges::lower_bound(x, range.lo + shift);
      const auto end = std::ranges::upper_bound(x, range.hi + shift);
      if (end - first > 2 && *(end - 1) - *first > 0.5 * range.width())
        worst = std::fmax(worst, missed_between(static_cast<std::size_t>(first - x.begin()),
                                                static_cast<std::size_t>(end - x.begin()) - 1));
    }
    // With no such stretch of samples, f is only taken to stay between its values at the ends.
    if (std::isnan(worst))
      worst = 0.5 * range.width() * std::abs(samples_.f[gap.end] - samples_.f[gap.end - 1]);
    return {range, worst, worst, worst};
  }

private:
  Interval range_of(Gap gap) const { return {samples_.x[gap.end - 1], samples_.x[gap.end]}; }

  /// The curve without every second sample, and without those beside the gaps.
  Primitive without_some(const std::vector<Gap>& gaps, double widening) const {
    const std::span<const double> x = samples_.x;
    if (x.size() == 2)
      return Primitive({{{samples_.range(), {samples_.f[0]}, 0, std::nullopt}}, {}});
    std::vector<bool> is_beside_gap(x.size());
    for (const auto [i, is_wide] : gaps) {
      const double reach = widening * (x[i] - x[i - 1]);
      for (std::size_t k = i - 1; k > 0 && x[i - 1] - x[k] < reach; --k) is_beside_gap[k] = true;
      for (std::size_t k = i; k < x.size() && x[k] - x[i] < reach; ++k) is_beside_gap[k] = true;
    }
    std::vector<double> kept_x;
    std::vector<double> kept_f;
    reserve_large(kept_x, x.size() / 2 + 2);
    reserve_large(kept_f, x.size() / 2 + 2);
    for (std::size_t i = 0; i < x.size(); ++i)
      if ((i % 2 == 0 && !is_beside_gap[i]) || i + 1 == x.size()) {
        kept_x.push_back(x[i]);
        kept_f.push_back(samples_.f[i]);
      }
    return Primitive({(is_linear_ ? join : smooth)({kept_x, kept_f}), {}});
  }

  Step follow(const Primitive& rest, std::span<const double> points, double factor) const {
    Step step{{points.front(), points.back()}};
    const double start = whole_(points.front()) - rest(points.front());
    for (const double x : points.subspan(1)) {
      const double net = factor * (whole_(x) - rest(x) - start);
      step.variation += std::abs(net - std::exchange(step.net, net));
      step.peak = max_or_nan(step.peak, std::abs(net));
    }
    return step;
  }

  /// How far the integral between two samples is off, if those between them are left out.
  double missed_between(std::size_t first, std::size_t last) const {
    std::vector<double> x;
    std::vector<double> f;
    const std::size_t n_before = std::min(first, bridge_samples - 1);
    for (std::size_t i = first - n_before; i < std::min(last + bridge_samples, samples_.size());
         i = i == first ? last : i + 1) {
      x.push_back(samples_.x[i]);
      f.push_back(samples_.f[i]);
    }
    const PolynomialPiece bridge = (is_linear_ ? chord : interpolate)({x, f}, n_before);
    return std::abs(integral_within(bridge, bridge.range.hi) -
                    (whole_(bridge.range.hi) - whole_(bridge.range.lo)));
  }

  Samples samples_;
  bool is_linear_;
  Primitive whole_;
};

/// h³ |f''| / 12 on interval i, with the larger f'' of its two ends.
double bend_in(Samples samples, std::size_t i) {
  const auto x = samples.x;
  const auto slope = [&](std::size_t k) {
    return (samples.f[k + 1] - samples.f[k]) / (x[k + 1] - x[k]);
  };
  const double h = x[i + 1] - x[i];
  double bend = 0;
  for (const std::size_t k : {i, i + 1})
    if (k > 0 && k + 1 < x.size())
      bend = std::max(bend, 2 * std::abs(slope(k) - slope(k - 1)) * (h / (x[k + 1] - x[k - 1])));
  return bend * h * h / 12;
}

/// Where samples were rounded, a run of equal ones shows no noise, yet may be off by half a step
/// throughout. A run of zeros is taken to mean that nothing happened.
Steps flat_runs(Samples samples) {
  const auto f = samples.f;
  double step = infinity;
  for (std::size_t i = 1; i < f.size(); ++i)
    if (f[i] != f[i - 1]) step = std::min(step, std::abs(f[i] - f[i - 1]));
  Steps runs;
  if (const auto [least, most] = std::ranges::minmax(f); !(most - least >= least_levels * step))
    return runs;
  std::size_t n_stairs = 0;
  for (std::size_t first = 0, end = 1; end <= f.size(); ++end) {
    if (end < f.size() && f[end] == f[first]) continue;
    if (end - first > 2 && f[first] != 0) {
      const Interval range{samples.x[first], samples.x[end - 1]};
      const double error = 0.5 * step * range.width();
      runs.push_back({range, error, error, error});
      if (end < f.size() && std::abs(f[end] - f[first]) < 1.5 * step) ++n_stairs;
    }
    first = end;
  }
  return n_stairs >= least_stairs ? runs : Steps();
}

/// Calls `visit` with each step that overlaps the window, cut to it. The errors of a polynomial
/// crowd at its ends, so a part gets the root of its share.
template <class Visit>
void visit_within(const Steps& steps, Interval window, const Visit& visit) {
  const auto first = std::ranges::upper_bound(steps, window.lo, {},
                                              [](const Step& step) { return step.range.hi; });
  for (auto step = first; step != steps.end() && step->range.lo < window.hi; ++step) {
    const Interval part{std::max(step->range.lo, window.lo), std::min(step->range.hi, window.hi)};
    const double size = step->variation * std::sqrt(part.width() / step->range.width());
    visit(part == step->range ? *step : Step{part, 0, size, size}, part == step->range);
  }
}

double furthest_within(const Steps& steps, Interval window) {
  double net = 0;
  double furthest = 0;
  double cut = 0;
  visit_within(steps, window, [&](const Step& step, bool is_whole) {
    if (!is_whole) cut += step.variation;
    const double excess = step.peak - std::abs(step.net);
    if (is_whole) furthest = max_or_nan(furthest, std::abs(net += step.net) + excess);
  });
  return furthest + cut;
}

double variation_within(const Steps& steps, Interval window) {
  double sum = 0;
  visit_within(steps, window, [&](const Step& step, bool) { sum += step.variation; });
  return sum;
}

}  // namespace

CurveUncertainty::CurveUncertainty(Samples samples, Interpolation interpolation,
                                   std::vector<PolynomialPiece>& pieces) {
  const Trials trials(samples, interpolation, pieces);
  holdout_ = trials.hold_out(pieces);
  rounded_ = flat_runs(samples);
  if (const std::vector<Gap> gaps = find_gaps(samples.x); !gaps.empty()) {
    for (const double widening : widenings) widened_.push_back(trials.widen(gaps, widening));
    for (const Gap gap : gaps)
      if (gap.is_wide) unseen_.push_back(trials.move(gap));
  }
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    PolynomialPiece& piece = pieces[k];
    // Of three samples, the last term of the polynomial is just what leaving one out shows.
    double noise = samples.size() > 3 ? deviations * piece.error : 0;
    if (interpolation == Interpolation::linear)
      noise = std::hypot(noise, bend_margin * bend_in(samples, k));
    // Each term of the polynomial has as much noise as the first, which alone enters the integral.
    const auto n_terms_used =
        std::ssize(piece.polynomial) - std::ranges::count(piece.polynomial, 0.0);
    noise_.push_back({piece.range, noise, noise,
                      noise * std::sqrt(std::max(static_cast<double>(n_terms_used), 1.0))});

    double across_gaps = variation_within(unseen_, piece.range);
    for (const Steps& steps : widened_)
      across_gaps = std::max(across_gaps, variation_within(steps, piece.range));
    piece.error = noise_.back().variation + holdout_[k].variation + across_gaps +
                  variation_within(rounded_, piece.range);
  }
}

Uncertainty CurveUncertainty::within(Interval window) const {
  Uncertainty uncertainty;
  for (const Steps* steps : {&noise_, &rounded_})
    visit_within(*steps, window, [&](const Step& step, bool) { uncertainty += {step.peak, 0}; });
  double across_gaps = variation_within(unseen_, window);
  for (const Steps& steps : widened_)
    across_gaps = max_or_nan(across_gaps, furthest_within(steps, window));
  return uncertainty += {0, furthest_within(holdout_, window) + across_gaps};
}

}  // namespace primitiva::internal
