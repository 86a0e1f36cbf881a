#include "solver/system/transient/stop_search.h"

#include "core/intervals.h"
#include "core/ordered_doubles.h"

namespace primitiva::internal::typed {
namespace {

/// A step is sampled so often, and each dip between the samples is narrowed so often.
constexpr unsigned n_stop_samples = 32;
constexpr int n_dip_narrowings = 40;
/// It stands for a derivative at an end where the start misses its condition.
constexpr double unbounded_factor = 1e12;

[[noreturn]] void refuse_early_stop() {
  throw Error(
      "the condition of --stop holds from the start; give one that sets in later, as in "
      "\"t > 1 && u(1) < 0\"");
}

}  // namespace

StopSearch::StopSearch(const System& system, const Quantity& stop, const Radau& radau,
                       Forcing& forcing, const Profile& start, bool is_rough)
    : system_(system), stop_(stop), radau_(radau) {
  forcing.timed(stop.formula);  // Its steps then pass no feature of t.
  for (const Measure& measure : stop.measures) {
    starts_.push_back(reading_of(measure, system, start, 0).value);
    may_be_unbounded_.push_back(
        is_rough &&
        (measure.position == system.domain.lo || measure.position == system.domain.hi) &&
        std::ranges::any_of(measure.formula.jets, [](Jet jet) { return jet.order > 0; }));
  }
  const double gap = combine(stop, 0, starts_);
  if (std::ranges::count(may_be_unbounded_, true) == 0 &&
      (gap > 0 ? !system.stops_at_equality : gap == 0 && system.stops_at_equality))
    refuse_early_stop();
  sign_ = gap > 0 && system.stops_at_equality ? 1 : -1;
}

double StopSearch::gap_at(Interval time, double share) const {
  std::array<double, Radau::max_stages + 1> weights{};
  lagrange_weights(places_, share, weights.data());
  std::vector<double> measures = values_.back();
  for (std::size_t i = 0; i + 1 < places_.size(); ++i)
    for (std::size_t k = 0; k < measures.size(); ++k)
      measures[k] += weights[i] * (values_[i][k] - values_.back()[k]);
  const double t = std::clamp(time.lo + share * time.width(), starting_time(time),
                              stage_time(radau_, time, radau_.n - 1));
  return sign_ * combine(stop_, t, measures);
}

double StopSearch::first_root(Interval time, Interval shares) const {
  for (int n = 0; n < std::numeric_limits<double>::digits; ++n)
    (gap_at(time, centre(shares)) <= 0 ? shares.hi : shares.lo) = centre(shares);
  return shares.hi;
}

std::optional<double> StopSearch::search(Interval time, bool is_at_landmark,
                                         const std::function<const Profile&(unsigned)>& stage) {
  // After a landmark, what has no rate may have leapt from its start.
  places_.assign(is_at_landmark ? 0 : 1, 0);
  values_.assign(places_.size(), starts_);
  for (unsigned i = 0; i < radau_.n; ++i) {
    places_.push_back(radau_.places[i]);
    std::vector<double>& own = values_.emplace_back();
    const Profile& profile = stage(i);
    for (const Measure& measure : stop_.measures)
      own.push_back(reading_of(measure, system_, profile, stage_time(radau_, time, i)).value);
  }
  if (time.lo == 0 && std::ranges::count(may_be_unbounded_, true) > 0) {
    std::vector<double> first = starts_;
    for (std::size_t k = 0; k < first.size(); ++k)
      if (may_be_unbounded_[k]) first[k] = unbounded_factor * values_[0][k];
    const double gap = combine(stop_, 0, first);
    if (gap > 0 && !system_.stops_at_equality) refuse_early_stop();
    sign_ = gap > 0 ? 1 : -1;
  }

  std::array<double, n_stop_samples + 1> gaps{};
  const auto share_of = [](unsigned k) { return static_cast<double>(k) / n_stop_samples; };
  for (unsigned k = 0; k <= n_stop_samples; ++k) gaps.at(k) = gap_at(time, share_of(k));
  samples_.clear();
  if (gaps[0] < 0 || (gaps[0] == 0 && gaps[1] < 0)) return 0;
  for (unsigned k = 0; k <= n_stop_samples; ++k) {
    const unsigned before = std::max(k, 1U) - 1;
    const unsigned after = std::min(k + 1, n_stop_samples);
    if (gaps.at(k) < 0) return first_root(time, {share_of(before), share_of(k)});
    double share = share_of(k);
    double gap = gaps.at(k);
    if (gap <= std::min(gaps.at(before), gaps.at(after)) &&
        gap < 4 * (std::max(gaps.at(before), gaps.at(after)) - gap)) {
      share = lowest_point(
          {share_of(before), share_of(after)}, [&](double own) { return gap_at(time, own); },
          n_dip_narrowings);
      gap = gap_at(time, share);
      if (gap < 0) return first_root(time, {share_of(before), share});
    }
    samples_.emplace_back(time.lo + share * time.width(), gap);
  }
  return gaps.back() == 0 && gaps[0] > 0 ? std::optional(1.0) : std::nullopt;
}

void StopSearch::accept() {
  starts_ = values_.back();
  for (const auto& [t, gap] : samples_) {
    largest_ = std::fmax(largest_, gap);
    peak_ = std::fmax(peak_, gap);
    if (gap < std::min(falling_.share, peak_ / 2)) falling_ = {t, gap};
    // An approach is over once the gap has doubled again.
    if (gap > 2 * falling_.share) {
      if (falling_.share < nearest_.share) nearest_ = falling_;
      falling_ = {};
      peak_ = gap;
    }
  }
}

void StopSearch::pass_first_leap() {
  if (!system_.stops_at_equality) refuse_early_stop();
  sign_ = -sign_;
  may_be_unbounded_.assign(may_be_unbounded_.size(), false);
}

Approach StopSearch::nearest(bool has_stopped) const {
  const Approach own = has_stopped || nearest_.share <= falling_.share ? nearest_ : falling_;
  return {own.time, own.share / largest_};
}

}  // namespace primitiva::internal::typed
