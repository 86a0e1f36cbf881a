// Promises to refuse only a power that the formula is certain of. It looks at infinite ends, and at
// the singular points that interval bounds lead to, from the left, for as long as its surveys last.
// No sample need show such a pole, as none does that of exp(−x)/(x − 1000)².

#include "integrators/piecewise/ends/poles.h"

#include "integrators/core/intervals.h"
#include "integrators/core/ordered_doubles.h"
#include "integrators/piecewise/ends/singular_end.h"

namespace primitiva::internal {
namespace {

/// A singular point takes about 130.
constexpr int max_surveys = 2000;
/// Rounding blurs a singular point over this many doubles. A longer run, unless it is around 0, is
/// only cancellation or underflow.
constexpr std::int64_t blur = 16;
/// At 0, a step of this length leaves its powers within the range of quadruple precision.
constexpr double step_at_zero = 0x1p-600;
/// A side is judged if the domain reaches this many steps into it.
constexpr double room = 0x1p20;
constexpr double furthest = 1e290;

class PoleSearch {
public:
  PoleSearch(const Sampler& source, Interval domain) : source_(source), domain_(domain) {}

  void run() {
    for (const double end : {domain_.lo, domain_.hi})
      if (std::isinf(end) &&
          source_.structure()->leading_power(end, std::copysign(step_at_zero, end)) <= 1)
        refuse_divergence(source_, {end, 0}, "");
    Interval rest{step_doubles(std::max(domain_.lo, -furthest), -blur / 4),
                  step_doubles(std::min(domain_.hi, furthest), blur / 4)};
    while (rest.lo < rest.hi) {
      const auto start = first_singular(rest);
      if (!start) return;
      const Interval points{*start, end_of_run({*start, rest.hi})};
      if (points.contains(0))
        judge(0, step_at_zero);
      else if (doubles_between(points) <= blur)
        judge(median_double(points), ulp(points));
      rest.lo = points.hi;
    }
  }

private:
  bool is_singular(Interval range) {
    return ++n_surveys_ <= max_surveys &&
           source_.structure()->survey(range).behaviour == Behaviour::singular;
  }

  std::optional<double> first_singular(Interval range) {
    if (!is_singular(range)) return std::nullopt;
    if (doubles_between(range) <= 1) return range.lo;
    const double middle = median_double(range);
    if (const auto point = first_singular({range.lo, middle})) return point;
    return first_singular({middle, range.hi});
  }

  /// The first double after `range.lo` that is not singular.
  double end_of_run(Interval range) {
    const auto goes_on = [&](double x) { return is_singular({x, step_doubles(x, 1)}); };
    if (const double near = step_doubles(range.lo, blur); near < range.hi && !goes_on(near))
      range.hi = near;
    while (doubles_between(range) > 1) {
      const double middle = median_double(range);
      (goes_on(middle) ? range.lo : range.hi) = middle;
    }
    return range.hi;
  }

  void judge(double point, double step) const {
    for (const double side : {-step, step})
      if (const double beside = point + room * side;
          domain_.contains(beside) && source_.structure()->leading_power(point, side) <= -1)
        refuse_divergence(source_, {std::clamp(point, domain_.lo, domain_.hi), beside}, "");
  }

  const Sampler& source_;
  Interval domain_;
  int n_surveys_ = 0;
};

}  // namespace

void refuse_poles(const Sampler& source, Interval domain) {
  if (source.structure() != nullptr) PoleSearch(source, domain).run();
}

}  // namespace primitiva::internal
