#include "solver/system/transient/step_guard.h"

#include "core/intervals.h"

namespace primitiva::internal::typed {
namespace {

/// A step that moves no unknown by more than this share of its scale is never a leap. Where two
/// moving sides are compared, whose bounds overlap more than they do, the second share holds.
constexpr double least_move = 1e-7;
constexpr double least_loose_move = 1e-3;
/// The argument of an exponential or of a smooth step may pass 0 by so much at once.
constexpr double longest_stride = 2;
/// Within a step, an exponent may rise by the first amount above both ends, a denominator may fall
/// by the second factor, and a table may stray by the third share.
constexpr double peak_rise = 0.5;
constexpr double pole_ratio = 2;
constexpr double stray_share = 1e-4;
constexpr double faint_exponent = -50;
/// Two switches are one if they are within this share of the step.
constexpr double same_switch = 1e-6;

double nearest(Interval a) { return std::abs(std::clamp(0.0, a.lo, a.hi)); }

/// What decides a sharp operation: its argument, its divisor, or the difference of its two sides.
Interval argument_of(const Node& node, Risk risk, std::span<const Interval> bounds) {
  if (risk == Risk::pole) return bounds[node.b];
  if (node.op == Op::call || node.op == Op::special) return bounds[node.a];
  return {bounds[node.a].lo - bounds[node.b].hi, bounds[node.a].hi - bounds[node.b].lo};
}

/// Whether nothing abrupt can happen within the bounds.
bool is_calm(const Node& node, const SharpOperation& operation, std::span<const Interval> bounds) {
  const Interval argument = argument_of(node, operation.risk, bounds);
  const Interval value = bounds[operation.step];
  if (node.op == Op::special) return value.width() <= stray_share * largest_abs(value);
  switch (operation.risk) {
    case Risk::jump:
      return value.width() == 0;
    case Risk::kink:
      return argument.lo >= 0 || argument.hi <= 0;
    case Risk::peak:
      return argument.width() <= peak_rise || argument.hi < faint_exponent;
    case Risk::step:
      return argument.width() <= longest_stride || !argument.contains(0);
    case Risk::pole:
      return largest_abs(argument) <= pole_ratio * nearest(argument);
  }
  return true;
}

/// At one point: the bounds of each step of the relation at the start, at the end, and between.
struct Passage {
  std::vector<Interval> from;
  std::vector<Interval> to;
  std::vector<Interval> between;
};

bool passes_over(const Relation& relation, std::span<const SharpOperation> operations,
                 const Passage& passage, double move) {
  std::optional<double> switched;
  for (const SharpOperation& operation : operations) {
    const Node& node = relation.tape[operation.step];
    if (is_calm(node, operation, passage.between)) continue;
    const Interval argument = argument_of(node, operation.risk, passage.between);
    const double from = centre(argument_of(node, operation.risk, passage.from));
    const double to = centre(argument_of(node, operation.risk, passage.to));
    const Interval value = passage.between[operation.step];
    const Interval seen =
        between(centre(passage.from[operation.step]), centre(passage.to[operation.step]));
    bool is_hidden = false;
    if (node.op == Op::special) {
      is_hidden = value.width() > seen.width() + stray_share * largest_abs(value);
    } else if (operation.risk == Risk::pole) {
      is_hidden = pole_ratio * nearest(argument) < std::min(std::abs(from), std::abs(to));
    } else if (operation.risk > Risk::kink) {
      is_hidden = (argument.contains(0) && argument.width() > longest_stride) ||
                  (operation.risk == Risk::peak &&
                   argument.hi > std::max({from, to, faint_exponent}) + peak_rise);
    } else if (operation.risk == Risk::jump ? seen.width() == 0 : from * to > 0) {
      const bool is_loose = node.op != Op::call && passage.between[node.a].width() > 0 &&
                            passage.between[node.b].width() > 0;
      is_hidden = !is_loose || move > least_loose_move;
    } else if (from * to < 0) {
      // The stepper sees one switch, but a second may undo it.
      const double when = from / (from - to);
      is_hidden = std::abs(when - switched.value_or(when)) > same_switch;
      switched = when;
    }
    if (is_hidden && std::isfinite(argument.width())) return true;
  }
  return false;
}

}  // namespace

StepGuard::StepGuard(const Discretisation& discrete) : discrete_(discrete) {
  const CollocationScheme& scheme = discrete.scheme();
  for (std::size_t row = 0; row < scheme.system.rows.size(); ++row) {
    const Relation& relation = scheme.system.rows[row].relation;
    GuardedRow guarded{row, sharp_operations_in(relation), {}, {}, {}, {}};
    std::erase_if(guarded.operations, [&](const SharpOperation& operation) {
      return guards_a_root(relation, operation.step);
    });
    if (guarded.operations.empty()) continue;
    guarded.tape = relation.tape;
    guarded.tape.resize(guarded.operations.back().step + 1);
    const std::vector<double> x = scheme.points(row, discrete.nodes());
    guarded.from.assign(first_jet_axis + relation.jets.size(), x);
    for (const Tape& coefficient : relation.coefficients)
      sample(coefficient, x, guarded.from.emplace_back(x.size()));
    guarded.to = guarded.from;
    guarded_rows_.push_back(std::move(guarded));
  }
}

/// A rate counts as 0.
void StepGuard::read(std::size_t row, double t, const double* values,
                     std::vector<std::vector<double>>& variables) const {
  const CollocationScheme& scheme = discrete_.scheme();
  std::ranges::fill(variables[t_axis], t);
  for (std::size_t k = 0; const Jet jet : scheme.system.rows[row].relation.jets) {
    std::vector<double>& own = variables[first_jet_axis + k];
    if (jet.is_rate)
      std::ranges::fill(own, 0);
    else
      scheme.rows[row].stencils[k].apply(values, discrete_.powers(), own.data());
    if (const Interval* range = discrete_.range_of(jet))
      for (double& value : own) value = std::clamp(value, range->lo, range->hi);
    ++k;
  }
}

void StepGuard::stand_at(double t, const double* values) {
  for (GuardedRow& guarded : guarded_rows_) {
    read(guarded.row, t, values, guarded.from);
    if (std::ranges::count(guarded.operations, Risk::pole, &SharpOperation::risk) == 0) continue;
    std::vector<simd::Operand> variables;
    variables.reserve(guarded.from.size());
    for (const std::vector<double>& own : guarded.from) variables.push_back({own.data()});
    const std::size_t n = guarded.from[x_axis].size();
    const auto steps = evaluate_steps(guarded.tape, guarded.tape.size(), variables, n);
    const bool has_before = !guarded.divisors.empty();
    guarded.divisors.resize(n * guarded.operations.size());
    for (double* last = guarded.divisors.data();
         const SharpOperation& operation : guarded.operations)
      for (std::size_t q = 0; q < n && operation.risk == Risk::pole; ++q, ++last) {
        const double divisor = value_of(steps[guarded.tape[operation.step].b], q);
        has_crossed_a_pole_ |= has_before && divisor * *last < 0;
        *last = divisor;
      }
  }
}

bool StepGuard::is_leap(double t, const double* values, std::span<const double> scales) {
  for (GuardedRow& guarded : guarded_rows_) {
    read(guarded.row, t, values, guarded.to);
    if (is_leap(guarded, 0, guarded.to[x_axis].size(), scales)) return true;
  }
  return false;
}

/// Among those points, which are halved until all is calm.
bool StepGuard::is_leap(const GuardedRow& guarded, std::size_t first, std::size_t last,
                        std::span<const double> scales) const {
  const Relation& relation = discrete_.scheme().system.rows[guarded.row].relation;
  double move = 0;
  for (std::size_t axis = first_jet_axis; const Jet jet : relation.jets) {
    for (std::size_t q = first; q < last && jet.order == 0 && !jet.is_rate; ++q)
      move = std::max(move,
                      std::abs(guarded.to[axis][q] - guarded.from[axis][q]) / scales[jet.unknown]);
    ++axis;
  }
  if (!(move > least_move) || std::isinf(move)) return false;

  const auto bounds_of = [&](const auto& one, const auto& other) {
    std::vector<Interval> box(one.size(), {infinity, -infinity});
    for (std::size_t axis = 0; Interval & side : box) {
      for (std::size_t q = first; q < last; ++q)
        side = {std::min({side.lo, one[axis][q], other[axis][q]}),
                std::max({side.hi, one[axis][q], other[axis][q]})};
      ++axis;
    }
    return survey_steps(guarded.tape, box);
  };
  std::vector<Interval> bounds = bounds_of(guarded.from, guarded.to);
  if (std::ranges::all_of(guarded.operations, [&](const SharpOperation& operation) {
        return is_calm(relation.tape[operation.step], operation, bounds);
      }))
    return false;
  if (last == first + 1)
    return passes_over(relation, guarded.operations,
                       {bounds_of(guarded.from, guarded.from), bounds_of(guarded.to, guarded.to),
                        std::move(bounds)},
                       move);
  const std::size_t middle = (first + last) / 2;
  return is_leap(guarded, first, middle, scales) || is_leap(guarded, middle, last, scales);
}

}  // namespace primitiva::internal::typed
