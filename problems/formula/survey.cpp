// Interval arithmetic on a formula. Bounds round as the samples do, not outwards, so that they hold
// what doubles compute and a switching point stays within a double or two.

#include <numbers>

#include "integrators/numerics.h"
#include "problems/formula/tape.h"

namespace primitiva::internal {
namespace {

using enum Behaviour;

/// A part is smooth on a range while it changes by about this factor, or this many e-folds, at
/// most.
constexpr double smooth_ratio = 4;
constexpr double smooth_folds = 4;

constexpr Interval everything{-infinity, infinity};
constexpr Interval undefined{not_a_number, not_a_number};

bool is_point(Interval a) { return a.lo == a.hi; }

/// Infinity minus infinity, or over it, could be anything.
Interval hull(std::initializer_list<double> values) {
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); }))
    return everything;
  return {std::min(values), std::max(values)};
}

/// Of the largest to the smallest distance from `point`, which is outside.
double distance_ratio(Interval a, double point = 0) {
  const Interval distances = between(std::abs(a.lo - point), std::abs(a.hi - point));
  return distances.hi / distances.lo;
}

Behaviour near_singular_point(Interval a, double point, bool unbounded) {
  if (a.contains(point)) return unbounded || !is_point(a) ? singular : smooth;
  return distance_ratio(a, point) > smooth_ratio ? sharp : smooth;
}

Behaviour exponential_behaviour(Interval argument, double reach) {
  const bool in_reach = argument.hi > -reach && argument.lo < reach;
  return in_reach && argument.width() > smooth_folds ? sharp : smooth;
}

Interval multiply(Interval a, Interval b) {
  // An infinite bound stands for an overflow, which 0 still annuls.
  const auto times = [](double u, double v) { return u == 0 || v == 0 ? 0 : u * v; };
  return hull({times(a.lo, b.lo), times(a.lo, b.hi), times(a.hi, b.lo), times(a.hi, b.hi)});
}

Survey divide(Interval a, Interval b) {
  const Behaviour behaviour = near_singular_point(b, 0, true);
  if (b.contains(0)) return {a == Interval{0, 0} && !is_point(b) ? a : everything, behaviour};
  return {hull({a.lo / b.lo, a.lo / b.hi, a.hi / b.lo, a.hi / b.hi}), behaviour};
}

/// Whether a^exponent changes by a large factor before it underflows or overflows.
Behaviour power_behaviour(Interval a, double exponent, Interval result) {
  if (largest_abs(result) == 0 || is_point(a)) return smooth;
  constexpr double low_degree = 8;  // A piece's own samples resolve such a power.
  if (exponent > 0 && exponent <= low_degree) return smooth;
  return a.contains(0) || std::abs(exponent) * std::log(distance_ratio(a)) > smooth_folds ? sharp
                                                                                          : smooth;
}

Survey constant_power(const Node& node, Interval a, double exponent) {
  const bool whole = exponent == std::floor(exponent);
  if (!whole && a.hi < 0) return {undefined, singular};
  Behaviour behaviour = smooth;
  if (!whole || exponent < 0) behaviour = near_singular_point(a, 0, exponent < 0);
  if (whole && exponent < 0 && a.contains(0)) return {everything, behaviour};
  if (!whole) a.lo = std::max(a.lo, 0.0);
  const auto at = [&](double base) { return apply(node, base, exponent, 0.0); };
  const Interval bounds = hull({at(a.lo), at(a.hi), at(std::clamp(0.0, a.lo, a.hi))});
  return {bounds, std::max(behaviour, power_behaviour(a, exponent, bounds))};
}

Survey power(const Node& node, Interval a, Interval b) {
  if (is_point(b)) return constant_power(node, a, b.lo);
  if (a.hi < 0) return {undefined, singular};
  const Interval folds = multiply(b, {std::log(std::max(a.lo, 0.0)), std::log(a.hi)});
  return {{std::exp(folds.lo), std::exp(folds.hi)},
          std::max(near_singular_point(a, 0, false), exponential_behaviour(folds, 746))};
}

Interval wave_bounds(const Function& function, Interval a) {
  if (!(a.width() < 2 * std::numbers::pi)) return {-1, 1};
  Interval bounds = between(function.in_double(a.lo), function.in_double(a.hi));
  const auto passes = [&](double phase) {
    constexpr double period = 2 * std::numbers::pi;
    return std::ceil((a.lo - phase) / period) <= std::floor((a.hi - phase) / period);
  };
  if (!is_point(a) && passes(function.turn)) bounds.hi = 1;
  if (!is_point(a) && passes(function.turn + std::numbers::pi)) bounds.lo = -1;
  return bounds;
}

Survey function_bounds(const Function& function, Interval a) {
  if (function.shape == Shape::wave) return {wave_bounds(function, a)};
  const Interval ends = hull({function.in_double(a.lo), function.in_double(a.hi)});
  switch (function.shape) {
    case Shape::steps:
      return {ends, is_point(ends) ? smooth : switches};
    case Shape::envelope: {
      const double nearest = std::abs(std::clamp(0.0, a.lo, a.hi));
      const double height = std::min(1.0, 0.83 / std::sqrt(nearest));
      return {{std::max(ends.lo - a.width(), -height), std::min(ends.hi + a.width(), height)}};
    }
    case Shape::gamma:
      if (std::ceil(a.lo) <= std::min(a.hi, 0.0)) return {everything, singular};
      if (a.hi < 0) return {{ends.lo - 4 * a.width(), ends.hi + 4 * a.width()}};
      [[fallthrough]];
    case Shape::valley:
      return {hull({ends.lo, ends.hi, function.in_double(std::clamp(function.turn, a.lo, a.hi))})};
    default:
      return {ends};
  }
}

Behaviour function_behaviour(const Function& function, Interval a) {
  switch (function.hazard) {
    case Hazard::exponential:
      return exponential_behaviour(a, function.reach);
    case Hazard::turn:
      return a.width() > smooth_folds ? std::min(near_singular_point(a, 0, true), sharp) : smooth;
    case Hazard::kink:
      return a.contains(0) && !is_point(a) ? switches : smooth;
    case Hazard::root:
    case Hazard::pole: {
      const bool unbounded = function.hazard == Hazard::pole;
      const Interval domain = function.domain;
      const Behaviour at_lo =
          near_singular_point(a, std::isinf(domain.lo) ? 0 : domain.lo, unbounded);
      return std::isinf(domain.hi) ? at_lo
                                   : std::max(at_lo, near_singular_point(a, domain.hi, unbounded));
    }
    default:
      return smooth;
  }
}

Survey call(const Function& function, Interval a) {
  const Interval inside{std::max(a.lo, function.domain.lo), std::min(a.hi, function.domain.hi)};
  if (inside.lo > inside.hi) return {undefined, singular};
  const Survey result = function_bounds(function, inside);
  return {result.bounds, std::max(result.behaviour, function_behaviour(function, a))};
}

/// For operations that switch where a meets b.
Survey compare(const Node& node, Interval a, Interval b) {
  const bool meet = a.lo <= b.hi && b.lo <= a.hi && !(is_point(a) && is_point(b));
  const Behaviour behaviour = meet ? switches : smooth;
  const double at_lo = apply(node, a.lo, b.lo, 0.0);
  if (node.op == Op::min || node.op == Op::max)
    return {{at_lo, apply(node, a.hi, b.hi, 0.0)}, behaviour};
  return {meet ? Interval{0, 1} : Interval{at_lo, at_lo}, behaviour};
}

Survey select(const Survey& condition, const Survey& yes, const Survey& no) {
  const bool may_fail = condition.bounds.contains(0);
  if (!may_fail || is_point(condition.bounds)) {
    const Survey& taken = may_fail ? no : yes;
    return {taken.bounds, std::max(taken.behaviour, condition.behaviour)};
  }
  return {hull({yes.bounds.lo, yes.bounds.hi, no.bounds.lo, no.bounds.hi}),
          std::max({switches, condition.behaviour, yes.behaviour, no.behaviour})};
}

Survey step(const Node& node, Interval a, Interval b) {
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
    case Op::call:
      return call(*node.function, a);
    default:
      return compare(node, a, b);
  }
}

}  // namespace

Survey survey(const Tape& tape, Interval range) {
  thread_local std::vector<Survey> parts;
  parts.resize(tape.size());
  for (std::size_t i = 0; i < tape.size(); ++i) {
    const Node& node = tape[i];
    const Survey& a = parts[node.a];
    const Survey& b = parts[node.b];
    if (node.op == Op::constant || node.op == Op::x) {
      parts[i] = {node.op == Op::x ? range : Interval{node.value, node.value}};
    } else if (std::isnan(a.bounds.lo) || (node.op != Op::select && std::isnan(b.bounds.lo))) {
      parts[i] = {undefined, singular};
    } else if (node.op == Op::select) {
      parts[i] = select(a, b, parts[node.c]);
    } else {
      const Survey own = step(node, a.bounds, b.bounds);
      parts[i] = {own.bounds, std::max({own.behaviour, a.behaviour, b.behaviour})};
    }
  }
  return parts.back();
}

}  // namespace primitiva::internal
