// Promises to find, in a formula, any jump, pole or peak that holds a significant share of the
// error allowed, as long as its interval bounds lead there within the surveys granted. Of a
// callable it promises only what the points of its scan show. What is seen but too small to be a
// find, or is too small to be searched, is added to the piece's error: an equation may amplify it.

#include "integrators/piecewise/pieces/missed_features.h"

#include <deque>

#include "core/intervals.h"
#include "core/ordered_doubles.h"

namespace primitiva::internal {
namespace {

/// Two surveys a level reach the smallest doubles around 0; more means that the bounds are too
/// loose to lead anywhere.
constexpr std::size_t surveys_per_search = 2400;
constexpr std::size_t surveys_per_break = 400;
/// Rounding blurs a switching point over a few doubles.
constexpr std::int64_t blur = 8;
/// A range that cannot hold more than this share of the allowed error is not searched.
constexpr double negligible_share = 1e-4;
/// A sample that stands for more than this share of it is a find.
constexpr double significant_share = 1.0 / 32;
/// A piece's own samples understate its worst misfit by up to this factor, and so does one sample
/// in the middle of a smooth part.
constexpr double sampling_slack = 4;
/// A misfit beside a pole counts from this share of the piece's peak on. Less is round-off.
constexpr double weakest_pole = 1e-6;
/// A witness stands for this share of its piece: about the gap between two samples.
constexpr double witness_share = 1.0 / 64;
/// A piece's own samples stop 2^-13 of its width from each end. The scan goes on from there to the
/// last bit of a double, in steps of a few bits.
constexpr int first_end_bit = 16;
constexpr int last_end_bit = 52;
constexpr int end_bit_step = 4;
/// A scanned value that is not finite is a single point if f is finite this share of a step away.
constexpr double isolation_step_share = 1e-6;
/// Ranges of fewer doubles hold nothing but the blur of their own ends.
constexpr std::uint64_t min_doubles_to_search = 4 * blur;
constexpr std::uint64_t min_doubles_to_break = 16 * blur;
/// How far around 0 a singular point is looked for, as the doubles there are too dense to count.
constexpr double reach_at_zero = 1e-300;
/// A t at which no formula is likely to be special.
constexpr double ordinary_t = 0.1234;

Interval shrunk(Interval range, std::int64_t steps) {
  return {step_doubles(range.lo, steps), step_doubles(range.hi, -steps)};
}

/// How far `value` is from the fit, beyond what the piece's own samples showed.
double excess(const FittedPiece& piece, double x, double value) {
  return std::max(std::abs(value - piece(x)) - sampling_slack * piece.worst_misfit, 0.0);
}

class BoundsSearch {
public:
  BoundsSearch(Sampler& source, const FittedPiece& piece, double allowed)
      : source_(source), structure_(*source.structure()), piece_(piece), allowed_(allowed) {}

  /// Depth first finds one of many features; breadth first is not held up by one false lead.
  Finding run(Interval range) {
    if (search(range, true)) return finding_;
    search(range, false);
    return finding_;
  }

private:
  /// Returns false if it ran out of surveys.
  bool search(Interval range, bool depth_first) {
    finding_ = {};
    std::deque<Interval> open{range};
    for (std::size_t n = 0; n < surveys_per_search; ++n) {
      if (open.empty() || finding_.found) return true;
      const Interval part = depth_first ? open.back() : open.front();
      depth_first ? open.pop_back() : open.pop_front();
      if (!inspect(part)) continue;
      const double middle = centre(part);
      open.push_back({part.lo, middle});
      open.push_back({middle, part.hi});
    }
    return false;
  }

  /// Returns whether to look closer.
  bool inspect(Interval part) {
    const Survey survey = structure_.survey(part);
    const double bound = largest_abs(survey.bounds);
    if ((bound + piece_.peak) * part.width() <= negligible_share * allowed_) {
      if (survey.behaviour != Behaviour::smooth) finding_.error += bound * part.width();
      return false;
    }

    const bool last = doubles_between(part) <= 2 * blur;
    const double x = centre(part);
    const double value = source_.sample(x, false);
    double misfit = excess(piece_, x, value);
    if (last || !(misfit * part.width() <= negligible_share * allowed_)) {
      const double precise = source_.sample(x, true);
      const double uncertainty = structure_.uncertainty(x);
      if (!std::isfinite(precise)) return beside_pole(x, precise, value) && !last;
      if (!std::isfinite(uncertainty)) return false;
      misfit = std::max(excess(piece_, x, precise) - 2 * uncertainty, 0.0);
      finding_.found = misfit * part.width() > significant_share * allowed_;
      // Doubles have cancelled to a false pole here, so their bounds say nothing.
      if (!std::isfinite(value) && survey.behaviour == Behaviour::singular) return false;
    }
    if (last) {
      // A pole matters however weak it is, and so does a peak narrower than the doubles.
      const bool unbounded = std::isinf(bound);
      if (unbounded && misfit > weakest_pole * piece_.peak) finding_.found = true;
      finding_.error += (unbounded ? misfit : bound) * part.width();
      return false;
    }
    if (survey.behaviour != Behaviour::smooth) return true;
    finding_.error += sampling_slack * misfit * part.width();
    return false;
  }

  /// f is not finite at x. Returns whether that is a single point, with more to find around it.
  bool beside_pole(double x, double precise, double value) {
    const double beside = source_.sample(step_doubles(x, 4 * blur), true);
    if (std::isfinite(beside)) return true;
    // Zero over zero from cancellation or overflow comes with a point where a part is singular;
    // a root or logarithm of a negative number has no bounds at all.
    if (std::isnan(precise) && std::isnan(value) && std::isnan(structure_.survey({x, x}).bounds.lo))
      source_.require_isolated(x, static_cast<double>(blur) * ulp(x));
    return false;
  }

  Sampler& source_;
  const Structure& structure_;
  const FittedPiece& piece_;
  double allowed_;
  Finding finding_;
};

bool may_break(const Structure& structure, Interval range) {
  return structure.survey(range).behaviour >= Behaviour::switches;
}

/// The middle of the run of suspect doubles around x, if the run is short.
std::optional<double> isolate(const Structure& structure, double x) {
  Interval run{x, x};
  while (may_break(structure, {step_doubles(run.lo, -1), run.lo})) {
    run.lo = step_doubles(run.lo, -1);
    if (doubles_between(run) > 2 * blur) return std::nullopt;
  }
  while (may_break(structure, {run.hi, step_doubles(run.hi, 1)})) {
    run.hi = step_doubles(run.hi, 1);
    if (doubles_between(run) > 2 * blur) return std::nullopt;
  }
  return median_double(run);
}

/// The first suspect double in the range.
std::optional<double> first_suspect(const Structure& structure, Interval range,
                                    std::size_t& surveys) {
  if (++surveys > surveys_per_break || !may_break(structure, range)) return std::nullopt;
  if (doubles_between(range) <= 1) return range.lo;
  const double middle = median_double(range);
  if (const auto point = first_suspect(structure, {range.lo, middle}, surveys)) return point;
  return first_suspect(structure, {middle, range.hi}, surveys);
}

}  // namespace

Finding search_by_bounds(Sampler& source, const FittedPiece& piece, double allowed) {
  if (doubles_between(piece.range) <= min_doubles_to_search) return {};
  return BoundsSearch(source, piece, allowed).run(shrunk(piece.range, blur / 2));
}

Finding scan(Sampler& source, const FittedPiece& piece, double spacing,
             std::optional<double> witness, double allowed) {
  const Interval range = piece.range;
  std::vector<double> points;
  std::vector<double> widths;
  const auto add = [&](double x, double width) {
    if (x <= range.lo || x >= range.hi) return;
    points.push_back(x);
    widths.push_back(width);
  };
  if (witness) add(*witness, witness_share * range.width());
  for (int level = first_end_bit; level <= last_end_bit; level += end_bit_step) {
    const double distance = std::ldexp(range.width(), -level);
    add(range.lo + distance, std::ldexp(distance, end_bit_step));
    add(range.hi - distance, std::ldexp(distance, end_bit_step));
  }
  if (spacing > 4 * ulp(range)) {
    const double first = std::ceil(range.lo / spacing);
    const auto count = static_cast<std::size_t>(range.width() / spacing) + 1;
    for (std::size_t i = 0; i < count; ++i)
      add((first + static_cast<double>(i)) * spacing, std::min(spacing, range.width()));
  }

  std::vector<double> values(points.size());
  source.sample(points, values, false);
  Finding finding;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!std::isfinite(values[i])) {
      if (widths[i] == spacing) source.require_isolated(points[i], isolation_step_share * spacing);
      continue;
    }
    const double error = excess(piece, points[i], values[i]) * widths[i];
    finding.error += error;
    finding.found |= error > significant_share * allowed;
  }
  return finding;
}

std::optional<double> find_break(const Structure& structure, Interval range) {
  if (doubles_between(range) <= min_doubles_to_break) return std::nullopt;
  const Interval inside = shrunk(range, 4 * blur);
  if (inside.contains(0) && may_break(structure, shrunk({0, 0}, -1))) return 0.0;
  // From the middle, so that many breaks divide the range evenly.
  const double middle = std::clamp(centre(range), inside.lo, inside.hi);
  for (const Interval half : {Interval{middle, inside.hi}, Interval{inside.lo, middle}}) {
    std::size_t surveys = 0;
    if (const auto suspect = first_suspect(structure, half, surveys))
      if (const auto point = isolate(structure, *suspect)) return point;
  }
  return std::nullopt;
}

bool is_singular_end(const Structure& structure, Interval range, double end) {
  const auto singular_around = [&](double x) {
    const double reach = std::max(static_cast<double>(blur) * ulp(x), x == 0 ? reach_at_zero : 0);
    return structure.survey({x - reach, x + reach}).behaviour == Behaviour::singular;
  };
  return singular_around(end) && !singular_around(from_local(range, ordinary_t));
}

}  // namespace primitiva::internal
