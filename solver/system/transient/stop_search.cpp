#include "solver/system/transient/stop_search.h"

#include "core/intervals.h"
#include "core/ordered_doubles.h"

namespace primitiva::internal::typed {
namespace {

/// A step is sampled so often, and each dip between the samples is narrowed so often.
constexpr unsigned n_stop_samples = 32;
constexpr int n_dip_narrowings = 40;
/// Between two samples, so many parts are searched, down to this share of the step.
constexpr int max_stop_parts = 200;
constexpr double least_stop_part = 1e-13;
/// A gap has a pole if it is this many times larger there than a million such parts away.
constexpr double pole_growth = 100;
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

std::vector<double> StopSearch::point_at(double share) const {
  std::array<double, Radau::max_stages + 1> weights{};
  lagrange_weights(places_, share, weights.data());
  std::vector<double> point = values_.back();
  for (std::size_t i = 0; i + 1 < places_.size(); ++i)
    for (std::size_t k = 0; k < point.size(); ++k)
      point[k] += weights[i] * (values_[i][k] - values_.back()[k]);
  point.push_back(share == 1 ? time_.hi
                             : std::max(time_.lo + share * time_.width(), starting_time(time_)));
  return point;
}

double StopSearch::gap_at(double share) const {
  const std::vector<double> point = point_at(share);
  return step_sign_ * combine(stop_, point.back(), point);
}

bool StopSearch::holds_at(double share) const {
  const double gap = gap_at(share);
  return gap < 0 || (gap == 0 && (system_.stops_at_equality || (share == 1 && gap_at(0) > 0)));
}

/// By interval bounds, which see a pole or the edge of the formula's domain between any samples.
bool StopSearch::may_hold(Interval shares) const {
  const std::array points{point_at(shares.lo), point_at(centre(shares)), point_at(shares.hi)};
  const auto range_of = [&](std::size_t k) {
    const double bend = std::abs(points[0][k] - 2 * points[1][k] + points[2][k]);
    const auto [least, most] = std::minmax({points[0][k], points[1][k], points[2][k]});
    return Interval{least - bend, most + bend};
  };
  std::vector<Interval> box{{0, 0}, range_of(points[0].size() - 1)};
  for (const Jet jet : stop_.formula.jets) box.push_back(range_of(jet.unknown));
  const Interval bounds = survey_steps(stop_.formula.tape, box)[stop_.formula.value];
  return !((step_sign_ > 0 ? bounds.lo : -bounds.hi) > 0);
}

std::optional<double> StopSearch::first_in(Interval shares, int& n_parts) const {
  if (n_parts-- > 0 && shares.width() > least_stop_part) {
    if (!holds_at(shares.hi) && !may_hold(shares)) return std::nullopt;
    const std::optional<double> early = first_in({shares.lo, centre(shares)}, n_parts);
    return early ? early : first_in({centre(shares), shares.hi}, n_parts);
  }
  if (!holds_at(shares.hi)) return std::nullopt;
  while (shares.width() > epsilon)
    (holds_at(centre(shares)) ? shares.hi : shares.lo) = centre(shares);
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

  time_ = time;
  step_sign_ = sign_;
  samples_.clear();
  if (const double gap = gap_at(0); gap < 0 || (gap == 0 && holds_at(1.0 / n_stop_samples)))
    return 0;
  std::array<double, 3> gaps{infinity, infinity, gap_at(0)};
  for (unsigned k = 0; k < n_stop_samples; ++k) {
    Interval shares{static_cast<double>(k) / n_stop_samples, (k + 1.0) / n_stop_samples};
    for (int n_parts = max_stop_parts; const auto share = first_in(shares, n_parts);) {
      // Two sides also change places where one of them passes through infinity.
      const double beyond = std::min(*share + least_stop_part, 1.0);
      if (!system_.stops_at_equality ||
          !(std::abs(gap_at(beyond)) >
            pole_growth * std::abs(gap_at(*share + 1e6 * least_stop_part))))
        return share;
      step_sign_ = -step_sign_;
      if (beyond >= shares.hi) break;
      shares.lo = beyond;
    }
    gaps = {gaps[1], gaps[2], gap_at(shares.hi)};
    if (k > 0 && gaps[1] <= std::min(gaps[0], gaps[2]) &&
        gaps[1] < 4 * (std::max(gaps[0], gaps[2]) - gaps[1])) {
      const double share = lowest_point(
          {(k - 1.0) / n_stop_samples, shares.hi}, [&](double own) { return gap_at(own); },
          n_dip_narrowings);
      samples_.emplace_back(time.lo + share * time.width(), std::abs(gap_at(share)));
    }
    samples_.emplace_back(time.lo + shares.hi * time.width(), gaps[2]);
  }
  return std::nullopt;
}

void StopSearch::accept() {
  starts_ = values_.back();
  sign_ = step_sign_;
  for (const auto& [t, gap] : samples_) {
    if (!std::isfinite(gap)) continue;
    largest_ = std::max(largest_, gap);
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
