// Promises the limit of partial integrals that swing for ever, with an error from how successive
// estimates differ. It gives a limit only once the envelope is steady and the swing is seen to
// decay; otherwise the error is all the mass that is left. A swing that does not decay is refused.
//
// 1. Take the limit from f's waves, if it has several. Or else fit a quarter level at a time.
// 2. Cut the integral off smoothly, by a window over the last level. The swing then cancels to
//    round-off, and what remains is a power law that can be extrapolated.
// 3. For an antiderivative, go on until the swing itself is within the tolerance, if the budget
//    allows.

#include "core/intervals.h"
#include "core/legendre.h"
#include "core/sums.h"
#include "integrators/piecewise/ends/by_waves.h"
#include "integrators/piecewise/ends/envelope.h"
#include "integrators/piecewise/ends/extrapolation.h"
#include "integrators/piecewise/ends/singular_end.h"
#include "integrators/piecewise/expansion/cap.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// A chirp such as sin(x^-10) needs a thousand times more pieces with each level.
constexpr std::size_t steps_per_level = 4;
constexpr double step = 1.0 / steps_per_level;
/// erfc(steepness · (s − 1/2)) / 2 is 1 and 0 to round-off at s = 0 and 1.
constexpr double steepness = 12;
/// With fewer pieces in a level, the window spans too few periods.
constexpr std::size_t min_pieces_in_window = 12;
constexpr std::size_t min_pieces_in_narrow_window = 40;
/// A piece's partial integrals are looked at this often, and may swing this much further between.
constexpr int swing_samples = 16;
constexpr double swing_margin = 1.05;
/// Gauss points in a piece: enough for its polynomial times the window.
constexpr unsigned window_points = 40;
/// Steps are fitted to this share of the tolerance, as there are many and their integrals cancel.
constexpr double step_share = 1.0 / 64;
/// That cancellation leaves this share of ∫|f| as round-off.
constexpr double round_off_share = 1e-13;
/// Of the error allowed: what the limit may have, and what the swing that is left may.
constexpr double limit_share = 1.0 / 8;
constexpr double swing_share = 0.75;
/// The swing is waited out in short steps, so as not to overshoot the budget.
constexpr double short_step = step / 8;
/// The next step may need this many times the pieces of the last, at most, and twice that is kept.
constexpr double max_step_growth = 8;
/// Levels with less than this share of the limit's error cannot change it.
constexpr double unseen_share = 1e-3;
/// ∫|f| is infinite if a level keeps this share of that in the level before.
constexpr double undiminished = 0.97;
/// A swing that keeps this share from level to level, for `undamped_levels`, never settles.
constexpr double undamped = 0.99;
constexpr std::size_t undamped_levels = 3;
/// One that keeps this share decays too slowly to judge.
constexpr double barely_damped = 0.95;
/// So does one that will keep this share where the envelope grows `envelope_change` times faster.
constexpr double barely_damped_later = 0.85;
constexpr double envelope_change = 1.02;
/// A step drifts if its integral is this share of its swing.
constexpr double drift_share = 0.8;
/// Where the steady level is out of reach, a step gets this share of the budget at most.
constexpr double hopeless_share = 1.0 / 64;
/// The window needs more periods in each level, so more pieces by this factor at least.
constexpr double piece_growth = 1.5;
/// A remainder that decays slowly is up to this many times its last step.
constexpr double remainder_factor = 64;

/// One step into the end.
struct Step {
  Tiling tiling;
  double before = 0;               ///< The integral up to its start, from the start of the end.
  Interval swing;                  ///< The range of the partial integrals in it.
  double windowed = not_a_number;  ///< With a window over the level that ends with this step.
  double narrow = not_a_number;    ///< With a window over this step alone.
};

Interval swing_of(Tiling& tiling, double before, bool descending) {
  std::ranges::sort(tiling.pieces, {}, [descending](const FittedPiece& piece) {
    return descending ? -piece.range.lo : piece.range.lo;
  });
  Interval swing{before, before};
  for (const FittedPiece& piece : tiling.pieces) {
    const double start = integral_to(piece.polynomial, descending ? 1 : -1);
    const double scale = (descending ? -0.5 : 0.5) * piece.range.width();
    for (int i = 0; i <= swing_samples; ++i) {
      const double t = 2.0 * i / swing_samples - 1;
      const double value = before + scale * (integral_to(piece.polynomial, t) - start);
      swing = {std::min(swing.lo, value), std::max(swing.hi, value)};
    }
    before += piece.integral;
  }
  return swing;
}

/// ∫ f w over the steps, where the window w falls from 1 at `from` to 0 at `to`.
double windowed_integral(std::span<const Step> steps, double from, double to) {
  const GaussRule& rule = gauss_rule(window_points);
  const auto window = [&](double x) {
    return 0.5 * std::erfc(steepness * ((x - from) / (to - from) - 0.5));
  };
  CompensatedSum sum = steps.front().before;
  std::array<double, window_points> f{};
  for (const Step& part : steps) {
    for (const FittedPiece& piece : part.tiling.pieces) {
      simd::evaluate_polynomial(piece.polynomial, rule.points, f.data());
      for (unsigned q = 0; q < window_points; ++q)
        sum.add(0.5 * piece.range.width() * rule.weights[q] * f[q] *
                window(from_local(piece.range, rule.points[q])));
    }
    for (const Cap& cap : part.tiling.caps) sum.add(cap.mass * window(centre(cap.range)));
  }
  return sum.value();
}

class Oscillation {
public:
  Oscillation(Refiner& refiner, const EndSamples& end_samples, Approach& approach)
      : refiner_(refiner), end_samples_(end_samples), approach_(approach) {
    if (const Structure* structure = refiner.source().structure())
      outlook_ = outlook_of(*structure, end_samples);
  }

  Tiling resolve() {
    const bool is_total = refiner_.options().goal == Goal::total;
    std::optional<Tiling> waves;
    if (!approach_.negligible_rest()) waves = sum_by_waves(refiner_, end_samples_, approach_);
    if (waves) limit_ = {approach_.tiling().integral + waves->integral, waves->error};
    is_conditional_ = waves && waves->conditional;

    // Waves give the limit, but only f itself shows how far its partial integrals swing.
    const auto is_done = [&] {
      return waves ? is_total || (steps_.size() > steps_per_level && is_steady())
                   : limit_.error <= target();
    };
    while (can_go_on() && !is_done()) {
      if (const auto bound = approach_.negligible_rest()) return approach_.finish(0, 1, *bound);
      take_step(step);
      if (!waves && !refiner_.out_of_budget()) estimate_limit();
    }
    if (std::isinf(limit_.error))
      return approach_.finish(0, 1, end_samples_.remaining(approach_.level()));

    const bool conditional = waves ? is_conditional_ : is_conditional();
    if (waves && !is_done())
      limit_.error += waves->magnitude;
    else if (refiner_.options().goal == Goal::antiderivative)
      limit_.error += wait_out_swing();
    Tiling tiling =
        approach_.finish(limit_.value - approach_.tiling().integral, abrupt, limit_.error);
    tiling.conditional = conditional;
    return tiling;
  }

private:
  /// Stops while the next step still fits in the budget, which keeps the last estimate whole.
  bool can_go_on() const {
    const std::size_t n = steps_.size();
    const double last = n < 1 ? 0 : static_cast<double>(steps_[n - 1].tiling.pieces.size());
    const double before = n < 2 ? 1 : static_cast<double>(steps_[n - 2].tiling.pieces.size());
    const double next = 2 * last * std::clamp(last / before, 1.0, max_step_growth);
    const auto left = static_cast<double>(refiner_.pieces_left());
    if (const double reach = approach_.level() + std::log2(left / last);
        last > hopeless_share * left && steady_level_ > reach &&
        end_samples_.remaining(reach) > approach_.allowed())
      return false;
    return approach_.level() + 1 < end_samples_.last_level() && next < left;
  }

  void take_step(double levels) {
    Step next;
    next.before = approach_.tiling().integral;
    next.tiling = approach_.advance(levels, step_share * refiner_.options().tolerance, true);
    next.swing =
        swing_of(next.tiling, next.before, end_samples_.end().point < end_samples_.end().start);
    steps_.push_back(std::move(next));
  }

  /// The steps of the level that ends `back` levels before the last step does.
  std::span<const Step> level_steps(std::size_t back) const {
    return std::span(steps_).subspan(steps_.size() - (back + 1) * steps_per_level, steps_per_level);
  }

  struct Totals {
    std::size_t n_pieces = 0;
    double magnitude = 0;
    double swing = 0;
  };

  Totals level_totals(std::size_t back) const {
    Totals totals;
    Interval swing = level_steps(back).front().swing;
    for (const Step& part : level_steps(back)) {
      totals.n_pieces += part.tiling.pieces.size();
      totals.magnitude += part.tiling.magnitude;
      swing = {std::min(swing.lo, part.swing.lo), std::max(swing.hi, part.swing.hi)};
    }
    totals.swing = swing.width();
    return totals;
  }

  bool is_conditional() const {
    return is_conditional_ || std::isinf(end_samples_.remaining(approach_.level())) ||
           (steps_.size() >= 2 * steps_per_level &&
            level_totals(0).magnitude > undiminished * level_totals(1).magnitude);
  }

  double allowed() const {
    if (!is_conditional()) return approach_.allowed();
    return std::max(refiner_.options().tolerance * std::abs(approach_.outside() + limit_.value),
                    round_off_share * approach_.tiling().magnitude);
  }
  double target() const { return limit_share * allowed(); }

  bool is_steady() {
    const Structure* structure = refiner_.source().structure();
    if (!steady_level_)
      steady_level_ = structure == nullptr
                          ? 0
                          : first_steady_level(*structure, end_samples_, unseen_share * target());
    return approach_.level() >= *steady_level_ + 1;
  }

  /// Whether a swing that does not decay is sure to last: as a drift to one side, or wave by wave.
  /// In a callable, a drift may be a slow beat unless f has one sign.
  bool is_lasting(const Step& earlier) const {
    const Tiling& last = steps_.back().tiling;
    if (outlook_)
      return outlook_->swing_stays ||
             (outlook_->mean_stays &&
              std::abs(last.integral) > drift_share * steps_.back().swing.width() &&
              last.integral / earlier.tiling.integral > undamped);
    const auto per_piece = [](const Tiling& tiling) {
      return tiling.magnitude / static_cast<double>(tiling.pieces.size());
    };
    return std::abs(last.integral) > undamped * last.magnitude ||
           per_piece(last) > barely_damped_later * per_piece(earlier.tiling);
  }

  /// `decay` is what the last level did to the swing. It may be falling only towards a floor, as
  /// that of (1/x + 0.01) sin x does.
  bool is_damped(double decay, const Step& earlier) const {
    if (outlook_)
      return outlook_->swing_fades || (!outlook_->swing_stays && decay <= barely_damped);
    const double change =
        end_samples_.trend().ratio * earlier.tiling.magnitude / steps_.back().tiling.magnitude;
    return decay <= barely_damped &&
           !(change > envelope_change &&
             change * steps_.back().swing.width() / earlier.swing.width() > barely_damped_later);
  }

  void estimate_limit() {
    const std::size_t n = steps_.size();
    if (n < steps_per_level || level_totals(0).n_pieces < min_pieces_in_window) return;
    steps_.back().windowed =
        windowed_integral(level_steps(0), end_samples_.position(approach_.level() - 1),
                          end_samples_.position(approach_.level()));
    // In a fast chirp, the first steps of a level hold too few periods to help.
    if (steps_.back().tiling.pieces.size() >= min_pieces_in_narrow_window)
      steps_.back().narrow = windowed_integral(std::span(steps_).last(1),
                                               end_samples_.position(approach_.level() - step),
                                               end_samples_.position(approach_.level()));
    // Only what the steady levels gain may be extrapolated, or a feature before them is lost.
    if (!is_steady()) steps_.back().windowed = steps_.back().narrow = not_a_number;
    if (n <= steps_per_level + 1 || !is_steady()) return;

    // One level is too early to compare levels, but a fast chirp can afford no more.
    const bool two_levels = n >= 2 * steps_per_level;
    const Step& earlier = steps_[n - 1 - steps_per_level];
    const double decay = two_levels ? level_totals(0).swing / level_totals(1).swing
                                    : steps_.back().swing.width() / earlier.swing.width();
    const bool quickens = static_cast<double>(steps_.back().tiling.pieces.size()) >
                          piece_growth * static_cast<double>(earlier.tiling.pieces.size());
    n_undamped_ = decay > undamped && is_lasting(earlier) ? n_undamped_ + 1 : 0;
    if (n_undamped_ > undamped_levels * steps_per_level)
      refuse_divergence(refiner_.source(), end_samples_.end(),
                        ": its partial integrals do not settle");
    if (!quickens || !is_damped(decay, earlier)) return;

    for (const auto estimate : {&Step::windowed, &Step::narrow}) {
      const double value = steps_[n - 1].*estimate;
      const double error = remainder_factor * std::abs(value - steps_[n - 2].*estimate) +
                           std::abs(value - steps_[n - 3].*estimate);
      if (error < limit_.error) limit_ = {value, error};
    }
    std::vector<double> gains;
    for (std::size_t i = (n - 1) % steps_per_level + steps_per_level; i < n; i += steps_per_level)
      if (const double gain = steps_[i].windowed - steps_[i - steps_per_level].windowed;
          !std::isnan(gain))
        gains.push_back(gain);
    const Remainder rest = extrapolate(gains);
    if (rest.error < limit_.error) limit_ = {steps_.back().windowed + rest.value, rest.error};
  }

  /// How far the partial integrals of the last step are from the limit.
  double distance_from_limit() const {
    const Interval swing = steps_.back().swing;
    return swing_margin * std::max(swing.hi - limit_.value, limit_.value - swing.lo);
  }

  /// Goes on until the partial integrals stay near the limit, if the budget can get there, and
  /// returns how near they are.
  double wait_out_swing() {
    const double goal = swing_share * allowed();
    const Step& last = steps_.back();
    const Step& earlier = steps_[steps_.size() - 1 - steps_per_level];
    const double levels = std::log(distance_from_limit() / goal) /
                          std::log(earlier.swing.width() / last.swing.width());
    const auto n_pieces = static_cast<double>(last.tiling.pieces.size());
    const double growth = n_pieces / static_cast<double>(earlier.tiling.pieces.size());
    const double needed = n_pieces * std::pow(growth, levels - step);
    if (needed < static_cast<double>(refiner_.pieces_left()))
      while (distance_from_limit() > goal && can_go_on()) take_step(short_step);
    return distance_from_limit();
  }

  Refiner& refiner_;
  const EndSamples& end_samples_;
  Approach& approach_;
  std::vector<Step> steps_;
  Remainder limit_;                 ///< Of the integral over the whole end.
  std::optional<Outlook> outlook_;  ///< Of a formula.
  std::optional<int> steady_level_;
  std::size_t n_undamped_ = 0;
  bool is_conditional_ = false;  ///< As its waves have shown.
};

}  // namespace

Tiling resolve_oscillation(Refiner& refiner, const EndSamples& end_samples, Approach& approach) {
  return Oscillation(refiner, end_samples, approach).resolve();
}

}  // namespace primitiva::internal
