// Promises only samples: one at each sample, for as long as rounding leaves it trustworthy. From
// them it judges how the mass |f| · distance falls towards the end. It says "diverges" only of a
// power law, or a power of the logarithm, that is steady over the last samples; in doubt it says
// nothing, and the rest's error is then large.

#include "integrators/piecewise/ends/end_samples.h"

namespace primitiva::internal {
namespace {

/// Distances stay within 2^±this, which leaves room for products with them.
constexpr int extreme_exponent = 960;
/// In doubles from the singular point: the narrowest shell, the nearest sample that its rounding
/// leaves alone, and the nearest sample of all.
constexpr int shell_bits = 11;
constexpr int clean_bits = 14;
constexpr int sample_bits = 2;
/// Past the first levels, and before the last few doubles, a sample every `stride` levels is
/// enough.
constexpr int dense_levels = 56;
constexpr int stride = 16;
/// Samples avoid powers of two, where sin(πx) and its like vanish.
constexpr double sample_offset = 0.4361;
/// The drift, in bits a level, that logarithmic factors bring to a power law.
constexpr double log_drift = 0.02;
/// Where one power takes over from another, a drift that has begun may go on this many times as
/// fast, for this many levels. One that starts suddenly is a new feature.
constexpr double drift_growth = 4;
constexpr int drifting_levels = 12;
/// The first shell is a power of two wide, and the range before it at least this share of that.
constexpr double min_lead = 0.25;
/// A sample is useless once rounding may have changed this share of it. The first few are kept
/// anyway.
constexpr double max_doubt = 0.25;
constexpr int always_kept_levels = 4;
/// Shells with more doubt than this only spoil an extrapolation, which takes this many good ones.
constexpr double fitting_doubt = 1e-12;
constexpr int min_useful_levels = 24;
/// A value plunges into the rounding if that is below this share of one of the last few samples. A
/// power law, which may still matter there, gets into it more slowly.
constexpr double plunge_ratio = 1e-6;
constexpr std::size_t plunge_samples = 3;
/// A value this near to underflow ends the samples, if its mass still has this share of the
/// largest.
constexpr double near_underflow = 1e-290;
constexpr double lasting_mass = 1e-9;
/// A law is not followed further once the values are this small, and have fallen this far.
constexpr double faint_value = 1e-250;
constexpr double faint_fall = 1e-100;
/// The trend is taken from the largest of this many samples, as one sample of an oscillation can be
/// small by chance.
constexpr std::size_t trend_samples = 4;
/// Moving the singular point shifts the rate by |1 − rate|, which is taken to be at least this.
constexpr double least_shift = 0.1;
/// Divergence is judged on this many samples, and a rate below this, in bits a level, is no decay.
constexpr std::size_t divergence_samples = 6;
constexpr double no_decay = 1e-9;
/// A rate this little below 0 that is still rising by this much may be a logarithm's.
constexpr double max_log_rate = 0.2;
constexpr double least_log_drift = 2e-3;
/// From this level on, a change of sign shows an oscillation.
constexpr int first_far_level = 30;
/// Masses that fall as level^-s, as those of 1 / (x log x) do, have a finite sum only for s > 1.
/// The measured s must be below this, and agree with an earlier one to this share.
constexpr double max_divergent_power = 1.02;
constexpr double power_slack = 0.05;
/// An oscillation shows in this many last samples as turns of the rate, each of at least this size.
/// One sample in five must turn, but no more than four need to.
constexpr std::size_t erratic_samples = 24;
constexpr double least_turn = 1e-4;
constexpr std::size_t sample_per_turn = 5;
constexpr std::size_t enough_turns = 4;
/// This many are the last samples. Fewer than twice as many show nothing.
constexpr std::size_t bounded_samples = 4;
/// f is bounded if it grows by less than `late_growth` over those, or `whole_growth` over all.
constexpr double late_growth = 1.01;
constexpr double whole_growth = 2;

}  // namespace

EndSamples::EndSamples(Sampler& source, End end)
    : end_(end),
      direction_(is_tail() ? std::copysign(1.0, end.point)
                           : std::copysign(1.0, end.start - end.point)),
      first_distance_(std::abs(end.start - (is_tail() ? 0 : end.point))),
      resolution_(is_tail() ? 0 : ulp(end.point)) {
  if (is_tail()) {
    last_level_ = std::max(extreme_exponent - std::ilogb(first_distance_), 0);
    take_samples(source, last_level_);
  } else {
    // Powers of two add to the singular point without rounding.
    const double power = std::ldexp(1.0, std::ilogb(first_distance_));
    first_distance_ =
        first_distance_ == power || first_distance_ > (1 + min_lead) * power ? power : power / 2;
    const auto levels_to = [&](int bits) {
      return std::ilogb(first_distance_) -
             std::max(std::ilogb(resolution_) + bits, -extreme_exponent);
    };
    last_level_ = std::max(levels_to(shell_bits), 0);
    take_samples(source, levels_to(sample_bits));
  }

  const auto [mass, ratio] = trend();
  // An f that has died down and then overflows, as exp(−x + 1e-4 x²) does, leaves no trend.
  const std::size_t n = samples_.size();
  const bool blows_up =
      overflows_ && n > 1 && (is_tail() || source.structure() != nullptr) &&
      samples_[n - 1].doubt <= fitting_doubt &&
      (samples_[n - 1].value == 0 || samples_[n - 1].mass() > samples_[n - 2].mass());
  remaining_.assign(samples_.size() + 1,
                    ratio < 1 && !blows_up ? mass * ratio / (1 - ratio) : infinity);
  for (std::size_t i = samples_.size(); i-- > 0;) {
    const int levels = i + 1 < samples_.size() ? samples_[i + 1].level - samples_[i].level : 1;
    remaining_[i] = remaining_[i + 1] + levels * samples_[i].mass();
  }
}

void EndSamples::take_samples(Sampler& source, int n_levels) {
  const Structure* structure = source.structure();
  const bool meets_rounding = !is_tail() && end_.point != 0;
  double largest = 0;
  bool has_vanished = false;
  for (int level = 0; level < n_levels;) {
    const double x = position(level + sample_offset);
    const double value = source.sample_closely(x);
    const double uncertainty = structure != nullptr ? structure->uncertainty(x) : 0;
    Sample sample{level, std::abs(x - (is_tail() ? 0 : end_.point)), value,
                  uncertainty == 0 ? 0 : uncertainty / std::abs(value)};
    if (!std::isfinite(sample.mass())) {
      hits_nan_ = std::isnan(sample.value);
      overflows_ = !hits_nan_;
      return;
    }
    // What vanishes in the rounding all at once, as log(1 + exp(−x)) does, or was never above it,
    // is 0 from there on. The first such sample keeps the size of the rounding.
    const bool is_lost = !(sample.doubt <= max_doubt);
    const bool had_vanished =
        std::exchange(has_vanished, is_lost && (has_vanished || plunges(sample, uncertainty)));
    if (has_vanished)
      sample = {level, sample.distance, had_vanished || largest == 0 ? 0 : uncertainty, 0};
    if (is_lost && !has_vanished && level > always_kept_levels) return;
    // A small f underflows before the samples end, which must not pass for decay.
    largest = std::max(largest, sample.mass());
    if (level > dense_levels && std::abs(sample.value) < near_underflow &&
        sample.mass() > lasting_mass * largest)
      return;
    samples_.push_back(sample);
    const bool dense = level < dense_levels || (meets_rounding && level + dense_levels > n_levels);
    level += dense ? 1 : stride;
  }
}

bool EndSamples::plunges(const Sample& lost, double rounding) const {
  const auto recent = std::span(samples_).last(std::min(plunge_samples, samples_.size()));
  if (std::isnan(rounding)) return false;
  return recent.empty() || std::ranges::any_of(recent, [&](const Sample& sample) {
           return sample.value == 0 ||
                  (lost.level < dense_levels && rounding < plunge_ratio * std::abs(sample.value));
         });
}

double EndSamples::position(double level) const {
  if (is_tail()) return direction_ * first_distance_ * std::exp2(level);
  return end_.point + direction_ * first_distance_ * std::exp2(-level);
}

double EndSamples::rate(std::size_t from, std::size_t to) const {
  return std::log2(samples_[from].mass() / samples_[to].mass()) /
         std::abs(std::log2(samples_[from].distance / samples_[to].distance));
}

EndSamples::Trend EndSamples::trend() const {
  const std::size_t group = std::min(trend_samples, samples_.size() / 2);
  if (group == 0) return {infinity, 1};
  const auto largest = [&](std::size_t first) {
    double mass = 0;
    for (std::size_t i = first; i < first + group; ++i) mass = std::max(mass, samples_[i].mass());
    return mass;
  };
  if (samples_.back().mass() == 0) return {0, 0};
  const std::size_t last = samples_.size() - group;
  const double ratio = std::pow(largest(last) / largest(last - group),
                                1.0 / (samples_[last].level - samples_[last - group].level));
  return {largest(last) * std::pow(ratio, samples_.back().level - samples_[last].level), ratio};
}

int EndSamples::last_useful_level() const {
  // Walking into a NaN or an overflow gets f refused, with the place.
  if (hits_nan_ || (overflows_ && std::isinf(remaining(0)))) return last_level_;
  const auto noisy = std::ranges::find_if(
      samples_, [](const Sample& sample) { return sample.doubt > fitting_doubt; });
  // Beside a singular point other than 0, the doubt is only about where that is.
  if ((is_tail() || end_.point == 0) && noisy != samples_.end() &&
      noisy->level > min_useful_levels && is_steady_from(std::prev(noisy)->level))
    return std::prev(noisy)->level;
  return std::min(last_level_, trusted_level() + 1);
}

double EndSamples::remaining(double level) const {
  const auto after = std::ranges::upper_bound(samples_, level, {}, &Sample::level);
  if (after == samples_.begin()) return infinity;
  return remaining_[static_cast<std::size_t>(after - samples_.begin()) - 1];
}

std::size_t EndSamples::n_clean() const {
  const auto is_clean = [&](const Sample& sample) {
    return sample.distance >= std::ldexp(resolution_, clean_bits) &&
           sample.doubt <= std::ldexp(4.0, -clean_bits);
  };
  std::size_t n = samples_.size();
  while (n > 0 && !is_clean(samples_[n - 1])) --n;
  return n;
}

bool EndSamples::is_steady(std::size_t from, double expected_rate, double drift) const {
  for (std::size_t i = from; i + 1 < samples_.size(); ++i) {
    const double size = std::abs(samples_[i].value);
    if (size < faint_value && size < faint_fall * std::abs(samples_[from].value))
      break;  // It is about to underflow.
    // The true singular point may be two doubles from the end.
    const double blur = 2 * std::max(std::abs(1 - expected_rate), least_shift) * resolution_;
    const double slack =
        log_drift + blur / samples_[i + 1].distance + 2 * samples_[i + 1].doubt +
        drift * std::min(samples_[i].level - samples_[from].level, drifting_levels);
    if (!(std::abs(rate(i, i + 1) - expected_rate) <= slack) ||
        (samples_[i].value > 0) != (samples_[i + 1].value > 0))
      return false;
  }
  return true;
}

bool EndSamples::is_steady_from(int level) const {
  const auto at = static_cast<std::size_t>(
      std::ranges::lower_bound(samples_, level, {}, &Sample::level) - samples_.begin());
  if (at < 2 || hits_nan_) return false;
  const double last = rate(at - 2, at - 1);
  const double drift = at > 2 ? std::abs(last - rate(at - 3, at - 2)) : 0;
  return is_steady(at - 2, last, drift <= log_drift ? drift_growth * drift : 0);
}

bool EndSamples::diverges() const {
  const std::size_t n = n_clean();
  if (overflows_ && n >= 3 && rate(n - 3, n - 2) < 0 && rate(n - 2, n - 1) < 0) return true;
  if (n <= divergence_samples || hits_nan_) return false;
  const double deep = rate(n - 1 - divergence_samples, n - 1);
  if (!is_steady(n - 1 - divergence_samples, deep)) return false;
  // All large doubles are even numbers, at which a square wave stands still.
  const auto flips = [](const Sample& a, const Sample& b) {
    return a.level > first_far_level && a.value * b.value < 0;
  };
  if (is_tail() && n > dense_levels &&
      std::ranges::adjacent_find(std::span(samples_).first(dense_levels), flips) !=
          std::span(samples_).first(dense_levels).end())
    return false;
  if (deep <= no_decay + 2 * resolution_ / samples_[n - 1].distance + samples_[n - 1].doubt) {
    // Where doubles run out early, a logarithm may still be hiding a slow decay.
    const double before = n > 3 * divergence_samples
                              ? rate(n - 1 - 3 * divergence_samples, n - 1 - 2 * divergence_samples)
                              : deep;
    return !(deep > -max_log_rate && deep > before + least_log_drift);
  }

  const auto power_of_level = [&](std::size_t i) {
    return rate(i - 1, i) * std::abs(std::log(samples_[i].distance));
  };
  const double s = power_of_level(n - 1);
  return n > dense_levels && s < max_divergent_power &&
         std::abs(s - power_of_level(n * 3 / 4)) < power_slack * s;
}

bool EndSamples::is_erratic() const {
  std::size_t n = n_clean();
  while (n > 0 && samples_[n - 1].mass() == 0) --n;
  if (n < n_clean() && n < dense_levels) return false;  // It dies out early.
  std::size_t turns = 0;
  for (std::size_t i = n - std::min(n, erratic_samples); i + 3 < n; ++i) {
    const double before = rate(i + 1, i + 2) - rate(i, i + 1);
    const double after = rate(i + 2, i + 3) - rate(i + 1, i + 2);
    if (before * after < 0 && std::min(std::abs(before), std::abs(after)) > least_turn) ++turns;
  }
  return turns >= std::clamp<std::size_t>(n / sample_per_turn, 1, enough_turns);
}

bool EndSamples::is_bounded() const {
  const std::size_t n = samples_.size();
  return n < 2 * bounded_samples ||
         std::abs(samples_[n - 1].value) <=
             late_growth * std::abs(samples_[n - 1 - bounded_samples].value) ||
         std::abs(samples_[n - 1].value) <= whole_growth * std::abs(samples_[0].value);
}

}  // namespace primitiva::internal
