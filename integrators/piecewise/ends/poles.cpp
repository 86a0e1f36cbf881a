// Promises to refuse only a power that the formula is certain of. It looks at infinite ends, and at
// the singular points that interval bounds lead to, from the left, for as long as its surveys last.
// No sample need show such a pole, as none does that of exp(−x)/(x − 1000)².

#include "integrators/piecewise/ends/poles.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/intervals.h"
#include "core/ordered_doubles.h"
#include "integrators/piecewise/ends/singular_end.h"

namespace primitiva::internal {
namespace {

/// A singular point takes about 130 surveys. The budget is granted twice.
constexpr int max_surveys = 1000;
constexpr int max_budgets = 2;
/// Rounding blurs a singular point over this many doubles. A longer run comes from cancellation,
/// and is searched for where a denominator is smallest: this often, and only where doubles are
/// still dense.
constexpr std::int64_t blur = 16;
constexpr int max_searches = 8;
constexpr double furthest_search = 1e9;
/// As shares of x: how far to search once the surveys have run out, and how far into a run f is
/// tried.
constexpr double look_ahead = 1.0 / 16;
constexpr double just_inside = 1e-6;
/// A side is judged if the domain reaches this many doubles into it.
constexpr double room = 0x1p20;
constexpr double furthest = 1e290;

class PoleSearch {
public:
  PoleSearch(const Sampler& source, Interval domain) : source_(source), domain_(domain) {}

  void run() {
    for (const double end : {domain_.lo, domain_.hi})
      if (std::isinf(end)) judge({end, end});
    Interval rest{step_doubles(std::max(domain_.lo, -furthest), -blur / 4),
                  step_doubles(std::min(domain_.hi, furthest), blur / 4)};
    for (int n_searches = 0; rest.lo < rest.hi && n_searches < max_searches;) {
      const auto start = first_singular(rest);
      if (!start) return;
      Interval points{*start, end_of_run({*start, rest.hi})};
      if (n_surveys_ > max_surveys) {
        // Bounds are loosest just before a denominator cancels to 0.
        points.hi = std::min(points.lo + look_ahead * std::abs(points.lo), rest.hi);
        n_surveys_ = 0;
        n_searches += max_searches / max_budgets;
      }
      refuse_if_undefined(points);
      if (points.contains(0)) {
        judge_both_sides(0);
      } else if (doubles_between(points) <= blur) {
        judge_both_sides(median_double(points));
      } else if (++n_searches; largest_abs(points) < furthest_search) {
        for (const double point : source_.structure()->weakest_points(points))
          judge_both_sides(point);
      }
      rest.lo = points.hi;
    }
  }

private:
  bool is_singular(Interval range) {
    ++n_surveys_;
    return source_.structure()->survey(range).behaviour == Behaviour::singular;
  }

  /// Cancellation can make doubles fail where f is a number, but not quadruple precision so early.
  void refuse_if_undefined(Interval points) const {
    const Interval around{points.lo - just_inside * std::abs(points.lo),
                          points.lo + just_inside * std::abs(points.lo)};
    const Structure& structure = *source_.structure();
    const auto has_bounds = [&](double x) {
      return !std::isnan(structure.survey({x, x}).bounds.lo);
    };
    const double x = around.hi;
    if (x < points.hi && domain_.contains(around.lo) && domain_.contains(x) &&
        has_bounds(around.lo) && !has_bounds(x) && std::isfinite(structure.precise(around.lo)) &&
        std::isnan(structure.precise(x)))
      throw NoIntegral(
          fmt::format("{} is not a number (NaN) at and around x = {:.9g}", source_.name(), x));
  }

  /// Or the point that the search has reached when its surveys run out.
  std::optional<double> first_singular(Interval range) {
    if (!is_singular(range)) return std::nullopt;
    if (doubles_between(range) <= 1 || n_surveys_ > max_surveys) return range.lo;
    const double middle = median_double(range);
    if (const auto point = first_singular({range.lo, middle})) return point;
    return first_singular({middle, range.hi});
  }

  /// The first double after `range.lo` that is not singular.
  double end_of_run(Interval range) {
    const auto goes_on = [&](double x) { return is_singular({x, step_doubles(x, 1)}); };
    for (std::uint64_t reach = blur; reach < doubles_between(range) / blur; reach *= blur)
      if (const double beyond = step_doubles(range.lo, static_cast<std::int64_t>(reach));
          !goes_on(beyond))
        range.hi = beyond;
    while (doubles_between(range) > 1) {
      const double middle = median_double(range);
      (goes_on(middle) ? range.lo : range.hi) = middle;
    }
    return range.hi;
  }

  void judge(End end) const {
    if (verdict_on(source_, end) == Verdict::diverges)
      refuse_divergence(source_, {std::clamp(end.point, domain_.lo, domain_.hi), end.start}, "");
  }

  void judge_both_sides(double point) const {
    for (const double side : {-room, room})
      if (const double beside = point + side * ulp(point); domain_.contains(beside))
        judge({point, beside});
  }

  const Sampler& source_;
  Interval domain_;
  int n_surveys_ = 0;
};

}  // namespace

Verdict verdict_on(const Sampler& source, End end) {
  if (source.structure() == nullptr) return Verdict::unknown;
  const bool is_tail = std::isinf(end.point);
  const Power power =
      source.structure()->leading_power(end.point, is_tail ? end.point : end.start - end.point);
  const double limit = is_tail ? 1 : -1;
  if (power.value > limit) return Verdict::converges;
  return power.value <= limit && !power.is_bound ? Verdict::diverges : Verdict::unknown;
}

void refuse_poles(const Sampler& source, Interval domain) {
  if (source.structure() != nullptr) PoleSearch(source, domain).run();
}

}  // namespace primitiva::internal
