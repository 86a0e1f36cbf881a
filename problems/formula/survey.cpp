// Interval arithmetic on a formula. Bounds round as the samples do, not outwards, so that they hold
// what doubles compute and a switching point stays within a double or two.

#include <numbers>

#include "core/intervals.h"
#include "problems/formula/tape.h"

namespace primitiva::internal {
namespace {

using enum Behaviour;

/// The steps, in doubles or in the far wider range of long doubles.
template <class Real>
class Surveyor {
public:
  using Range = RangeOf<Real>;
  using Part = PartOf<Real>;

  /// One part for each node. They stay valid until this thread's next call.
  static const std::vector<Part>& run(const Tape& tape, std::span<const Interval> box) {
    thread_local std::vector<Part> parts;
    parts.resize(tape.size());
    for (std::size_t i = 0; i < tape.size(); ++i) {
      const Node& node = tape[i];
      const Part& a = parts[node.a];
      const Part& b = parts[node.b];
      if (node.op == Op::x) {
        parts[i] = {{box[axis_of(node)].lo, box[axis_of(node)].hi}};
      } else if (node.op == Op::constant) {
        const Real value = apply(node, zero, zero, zero);
        parts[i] = {{value, value}};
      } else if (std::isnan(a.bounds.lo) || (node.op != Op::select && std::isnan(b.bounds.lo))) {
        parts[i] = {undefined, singular};
      } else if (node.op == Op::select) {
        parts[i] = select(a, b, parts[node.c]);
      } else {
        const Part own = step(node, a.bounds, b.bounds);
        parts[i] = {own.bounds, std::max({own.behaviour, a.behaviour, b.behaviour})};
      }
    }
    return parts;
  }

private:
  static constexpr Real zero = 0;

  static Real at(const Function& function, Real x) {
    return apply({.op = Op::call, .function = &function}, x, x, x);
  }
  static Real largest_abs(Range a) { return std::max(std::abs(a.lo), std::abs(a.hi)); }

  static constexpr Range everything{-infinity, infinity};
  static constexpr Range undefined{not_a_number, not_a_number};

  static Range multiply(Range a, Range b) {
    // An infinite bound stands for an overflow, which 0 still annuls.
    const auto times = [](Real u, Real v) { return u == 0 || v == 0 ? 0 : u * v; };
    return hull({times(a.lo, b.lo), times(a.lo, b.hi), times(a.hi, b.lo), times(a.hi, b.hi)});
  }

  static Part divide(Range a, Range b) {
    const Behaviour behaviour = near_singular_point(b, 0, true);
    if (b.contains(0)) return {a == Range{0, 0} && !b.is_point() ? a : everything, behaviour};
    return {hull({a.lo / b.lo, a.lo / b.hi, a.hi / b.lo, a.hi / b.hi}), behaviour};
  }

  /// Whether a^exponent changes by a large factor before it underflows or overflows.
  static Behaviour power_behaviour(Range a, Real exponent, Range result) {
    if (largest_abs(result) == 0 || a.is_point()) return smooth;
    constexpr Real low_degree = 8;  // A piece's own samples resolve such a power.
    if (exponent > 0 && exponent <= low_degree) return smooth;
    return a.contains(0) || std::abs(exponent) * std::log(distance_ratio(a)) > smooth_folds
               ? sharp
               : smooth;
  }

  static Part constant_power(const Node& node, Range a, Real exponent) {
    const bool whole = exponent == std::floor(exponent);
    if (!whole && a.hi < 0) return {undefined, singular};
    Behaviour behaviour = smooth;
    if (!whole || exponent < 0) behaviour = near_singular_point(a, 0, exponent < 0);
    if (whole && exponent < 0 && a.contains(0)) return {everything, behaviour};
    if (!whole) a.lo = std::max(a.lo, zero);
    const auto raised = [&](Real base) { return apply(node, base, exponent, zero); };
    const Range bounds = hull({raised(a.lo), raised(a.hi), raised(std::clamp(zero, a.lo, a.hi))});
    return {bounds, std::max(behaviour, power_behaviour(a, exponent, bounds))};
  }

  static Part power(const Node& node, Range a, Range b) {
    if (b.is_point()) return constant_power(node, a, b.lo);
    if (a.hi < 0) return {undefined, singular};
    const Range folds = multiply(b, {std::log(std::max(a.lo, zero)), std::log(a.hi)});
    return {{std::exp(folds.lo), std::exp(folds.hi)},
            std::max(near_singular_point(a, 0, false), exponential_behaviour(folds))};
  }

  static Range wave_bounds(const Function& function, Range a) {
    if (!(a.width() < 2 * std::numbers::pi)) return {-1, 1};
    Range bounds = hull({at(function, a.lo), at(function, a.hi)});
    const auto passes = [&](Real phase) {
      constexpr Real period = 2 * std::numbers::pi;
      return std::ceil((a.lo - phase) / period) <= std::floor((a.hi - phase) / period);
    };
    if (!a.is_point() && passes(function.turn)) bounds.hi = 1;
    if (!a.is_point() && passes(function.turn + std::numbers::pi)) bounds.lo = -1;
    return bounds;
  }

  static Part function_bounds(const Function& function, Range a) {
    if (function.shape == Shape::wave) return {wave_bounds(function, a)};
    const Range ends = hull({at(function, a.lo), at(function, a.hi)});
    switch (function.shape) {
      case Shape::steps:
        return {ends, ends.is_point() ? smooth : switches};
      case Shape::envelope: {
        const Real nearest = std::abs(std::clamp(zero, a.lo, a.hi));
        const Real height = std::min<Real>(1, function.reach / std::sqrt(nearest));
        return {{std::max(ends.lo - a.width(), -height), std::min(ends.hi + a.width(), height)}};
      }
      case Shape::gamma:
        if (std::ceil(a.lo) <= std::min(a.hi, zero)) return {everything, singular};
        if (a.hi < 0) return {{ends.lo - 4 * a.width(), ends.hi + 4 * a.width()}};
        [[fallthrough]];
      case Shape::valley:
        return {
            hull({ends.lo, ends.hi, at(function, std::clamp<Real>(function.turn, a.lo, a.hi))})};
      default:
        return {ends};
    }
  }

  static Behaviour function_behaviour(const Function& function, Range a) {
    switch (function.hazard) {
      case Hazard::exponential:
        return exponential_behaviour(a, function.reach);
      case Hazard::turn:
        return near_turn(a);
      case Hazard::kink:
        return a.contains(0) && !a.is_point() ? switches : smooth;
      case Hazard::root:
      case Hazard::pole: {
        const bool unbounded = function.hazard == Hazard::pole;
        const auto near = [&](double end) {
          return std::isinf(end) ? smooth : near_singular_point(a, end, unbounded);
        };
        const auto [lo, hi] = function.domain;
        return std::isinf(lo) && std::isinf(hi) ? near(0) : std::max(near(lo), near(hi));
      }
      default:
        return smooth;
    }
  }

  static Part call(const Function& function, Range a) {
    const Range inside{std::max<Real>(a.lo, function.domain.lo),
                       std::min<Real>(a.hi, function.domain.hi)};
    if (inside.lo > inside.hi) return {undefined, singular};
    const Part result = function_bounds(function, inside);
    return {result.bounds, std::max(result.behaviour, function_behaviour(function, a))};
  }

  static Part special(const Node& node, Range a) {
    const auto [lo, hi] = node.special->domain(node.value);
    const Special::Range inside{std::max<Real>(a.lo, lo), std::min<Real>(a.hi, hi)};
    if (inside.lo > inside.hi) return {undefined, singular};
    const auto [bounds, behaviour] = node.special->survey(node.value, inside);
    return {{static_cast<Real>(bounds.lo), static_cast<Real>(bounds.hi)},
            a.lo < lo || a.hi > hi ? singular : behaviour};
  }

  /// For operations that switch where a meets b.
  static Part compare(const Node& node, Range a, Range b) {
    const bool meet = a.lo <= b.hi && b.lo <= a.hi && !(a.is_point() && b.is_point());
    const Behaviour behaviour = meet ? switches : smooth;
    const Real at_lo = apply(node, a.lo, b.lo, zero);
    if (node.op == Op::min || node.op == Op::max)
      return {{at_lo, apply(node, a.hi, b.hi, zero)}, behaviour};
    return {meet ? Range{0, 1} : Range{at_lo, at_lo}, behaviour};
  }

  static Part select(const Part& condition, const Part& yes, const Part& no) {
    const bool may_fail = condition.bounds.contains(0);
    if (!may_fail || condition.bounds.is_point()) {
      const Part& taken = may_fail ? no : yes;
      return {taken.bounds, std::max(taken.behaviour, condition.behaviour)};
    }
    return {hull({yes.bounds.lo, yes.bounds.hi, no.bounds.lo, no.bounds.hi}),
            std::max({switches, condition.behaviour, yes.behaviour, no.behaviour})};
  }

  static Part step(const Node& node, Range a, Range b) {
    switch (node.op) {
      case Op::add:
        return {hull({a.lo + b.lo, a.hi + b.hi})};
      case Op::subtract:
        return {hull({a.lo - b.hi, a.hi - b.lo})};
      case Op::multiply:
        return {multiply(a, b)};
      case Op::divide:
        return divide(a, b);
      case Op::power:
        return power(node, a, b);
      case Op::whole_power:
        return constant_power(node, a, node.value);
      case Op::special:
        return special(node, a);
      case Op::call:
        return call(*node.function, a);
      default:
        return compare(node, a, b);
    }
  }
};

}  // namespace

std::vector<Interval> survey_steps(const Tape& tape, std::span<const Interval> box) {
  std::vector<Interval> bounds;
  bounds.reserve(tape.size());
  for (const auto& part : Surveyor<double>::run(tape, box))
    bounds.push_back({part.bounds.lo, part.bounds.hi});
  return bounds;
}

Survey survey(const Tape& tape, std::span<const Interval> box) {
  const auto& parts = Surveyor<double>::run(tape, box);
  // After an overflow, doubles know nothing of x^200 exp(−x).
  const bool overflows = std::ranges::any_of(parts, [](const auto& part) {
    return part.behaviour != singular && (std::isinf(part.bounds.lo) || std::isinf(part.bounds.hi));
  });
  if (!overflows && !has_wide_constant(tape))
    return {{parts.back().bounds.lo, parts.back().bounds.hi}, parts.back().behaviour};
  const auto& [bounds, behaviour] = Surveyor<long double>::run(tape, box).back();
  return {{static_cast<double>(bounds.lo), static_cast<double>(bounds.hi)}, behaviour};
}

}  // namespace primitiva::internal
