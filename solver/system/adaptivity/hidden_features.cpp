// The landmarks of a function of x are known beforehand, but those of a function of u move with the
// solution. So each such step of a formula is sampled up to the ends of each cell, and bounded.

#include "solver/system/adaptivity/hidden_features.h"

#include "core/intervals.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/adaptivity/sharp_operations.h"

namespace primitiva::internal::typed {
namespace {

/// The inner ones are about the Gauss points. The outer ones stay clear of a coefficient's jump.
constexpr std::array places{-0.999999, -0.96, -0.8, -0.53, -0.18, 0.18, 0.53, 0.8, 0.96, 0.999999};
/// A cell with a jump in it is cut down to this share of the tolerance, of the mesh's width.
constexpr double jump_share = 1e-4;
/// The error of a kink is kept to this share of the tolerance.
constexpr double kink_share = 1e-2;
/// Smooth features are followed down to this share of the mesh.
constexpr double least_feature = 1e-12;
/// A step or a peak under this share of the whole range of its function is too faint to matter.
constexpr double faint_share = 1e-4;
/// A bound that is this many times beyond all samples hints at a peak between them.
constexpr double peak_ratio = 10;
/// The argument of an exponential or a smooth step may pass 0 by so much from sample to sample.
constexpr double longest_stride = 6;
/// A switch that changes by less than this share of its range only follows round-off.
constexpr double noise_share = 1e-13;
/// A radicand may be negative by this many times the tolerance, of its range.
constexpr double root_slack = 10;

struct CellSamples {
  Interval samples{infinity, -infinity};  ///< Of the argument, or of the two sides' difference.
  Interval reach;                         ///< Those, and what may lie between them.
  Interval values{infinity, -infinity};
  Interval bounds;         ///< Of the argument; for a jump, of the value.
  double at_edges = 0;     ///< The largest change beyond the outer Gauss points.
  bool is_abrupt = false;  ///< Between two samples, or at a single one.
};

void include(Interval& range, double value) {
  if (std::isfinite(value)) range = {std::min(range.lo, value), std::max(range.hi, value)};
}

using Samples = std::array<double, places.size()>;

/// The range of a smooth function with these samples. Between two of them it may bend twice as much
/// as it is seen to nearby, which matters only where it turns.
Interval reach_of(const Samples& samples) {
  const auto slope = [&](std::size_t q) {
    return (samples[q + 1] - samples[q]) / (places[q + 1] - places[q]);
  };
  Interval reach{infinity, -infinity};
  for (const double sample : samples) include(reach, sample);
  for (std::size_t q = 1; q + 1 < places.size(); ++q) {
    const double bend = 2 * (slope(q) - slope(q - 1)) / (places[q + 1] - places[q - 1]);
    for (const std::size_t left : {q - 1, q}) {
      const double width = places[left + 1] - places[left];
      const double spare = std::abs(bend) * width - std::abs(slope(left));
      if (!(spare > 0)) continue;
      const auto [least, most] = std::minmax(samples[left], samples[left + 1]);
      include(reach, (bend > 0 ? least : most) - spare * spare / (4 * bend));
    }
  }
  return reach;
}

struct Record : SharpOperation {
  std::vector<CellSamples> cells;
  CellSamples whole;
};

/// Gauss points would miss such a feature, even if a sample happens to lie on it.
bool is_abrupt(Risk risk, const Samples& arguments) {
  for (std::size_t q = 1; q < places.size(); ++q) {
    const double before = arguments[q - 1];
    const double own = arguments[q];
    const double after = q + 1 < places.size() ? arguments[q + 1] : own;
    if (risk == Risk::pole
            ? before * after > 0 &&
                  peak_ratio * std::abs(own) < std::min(std::abs(before), std::abs(after))
            : (before * own <= 0 && std::abs(own - before) > longest_stride) ||
                  (risk == Risk::peak && own > std::max(before, after) + longest_stride))
      return true;
  }
  return false;
}

void sample_cell(const Relation& relation, Interval cell, double t,
                 std::span<const simd::Operand> steps, std::vector<Record>& operations) {
  std::vector<Interval> box(first_jet_axis + relation.jets.size(), {infinity, -infinity});
  for (std::size_t i = 0; i <= relation.value; ++i)
    if (const Node& node = relation.tape[i]; node.op == Op::x && axis_of(node) < box.size()) {
      Samples samples{};
      for (std::size_t q = 0; q < places.size(); ++q) samples[q] = value_of(steps[i], q);
      box[axis_of(node)] = reach_of(samples);
    }
  const Interval inner{from_local(cell, places.front()), from_local(cell, places.back())};
  box[x_axis] = inner;
  box[t_axis] = {t, t};
  for (const Tape& coefficient : relation.coefficients)
    box.push_back(survey(coefficient, inner).bounds);
  const std::vector<Interval> bounds = survey_steps(relation.tape, box);

  for (Record& operation : operations) {
    const Node& node = relation.tape[operation.step];
    const std::size_t argument = operation.risk == Risk::pole ? node.b : node.a;
    const bool compares = node.a != node.b && operation.risk <= Risk::kink;
    const auto value = [&](std::size_t q) { return value_of(steps[operation.step], q); };
    CellSamples own{
        .bounds = bounds[operation.risk == Risk::jump ? operation.step : argument],
        .at_edges = std::max(std::abs(value(0) - value(1)),
                             std::abs(value(places.size() - 1) - value(places.size() - 2)))};
    Samples arguments{};
    for (std::size_t q = 0; q < places.size(); ++q) {
      const double sample = arguments[q] =
          value_of(steps[argument], q) - (compares ? value_of(steps[node.b], q) : 0);
      for (CellSamples* seen : {&own, &operation.whole}) {
        include(seen->samples, sample);
        include(seen->values, value(q));
      }
    }
    if (operation.risk == Risk::kink) own.reach = reach_of(arguments);
    own.is_abrupt = operation.risk > Risk::kink && node.op != Op::special &&
                    is_abrupt(operation.risk, arguments);
    operation.cells.push_back(own);
  }
}

/// `share` is the cell's of the mesh.
bool is_hiding(const Record& operation, const CellSamples& own, double share, double tolerance) {
  const double range = largest_abs(operation.whole.samples);
  const bool steps_at_edge = own.at_edges > 0.5 * own.values.width() &&
                             own.at_edges > faint_share * operation.whole.values.width() &&
                             own.at_edges > noise_share / faint_share * largest_abs(own.values);
  const auto nearest = [](Interval a) { return std::abs(std::clamp(0.0, a.lo, a.hi)); };
  if (!(own.samples.lo <= own.samples.hi)) return false;
  if (own.is_abrupt && share > least_feature &&
      (operation.risk == Risk::peak
           ? own.samples.hi > std::min(operation.whole.samples.hi + std::log(faint_share), -1.0)
           : largest_abs(own.samples) > faint_share * range || operation.risk == Risk::step))
    return true;
  switch (operation.risk) {
    case Risk::jump:
      return share > jump_share * tolerance && own.bounds.width() > 0 &&
             own.samples.width() > noise_share * range;
    case Risk::kink: {
      // What is left beyond the kink may be far smaller than its argument, and all that matters.
      const double depth = std::min(own.reach.hi, -own.reach.lo);
      return depth > noise_share * range &&
             share * depth >
                 kink_share * tolerance * std::min(range, operation.whole.values.width());
    }
    case Risk::pole:
      return share > least_feature && peak_ratio * nearest(own.bounds) < nearest(own.samples);
    case Risk::peak:
      if (std::isfinite(own.bounds.hi) && own.bounds.hi > own.samples.hi + std::log(peak_ratio) &&
          own.bounds.hi > operation.whole.samples.hi + std::log(faint_share))
        return share > least_feature;
      [[fallthrough]];
    default:
      return share > least_feature && steps_at_edge;
  }
}

}  // namespace

HiddenFeatures find_hidden_features(const System& system, const Profile& profile, double t,
                                    double tolerance) {
  HiddenFeatures features;
  for (const Row& row : system.rows) {
    const Relation& relation = row.relation;
    std::vector<Record> operations;
    for (const SharpOperation& operation : sharp_operations_in(relation))
      operations.push_back({operation, {}, {}});
    if (operations.empty()) continue;
    features.is_hiding.resize(profile.n_cells());
    for (std::size_t i = 0; i < profile.n_cells(); ++i)
      sample_cell(relation, profile.cell(i), t, steps_of(relation, profile, t, i, places),
                  operations);
    for (const Record& operation : operations) {
      for (std::size_t i = 0; const CellSamples& own : operation.cells) {
        const Interval cell = profile.cell(i);
        if (cell.width() > 2 * least_width(largest_abs(cell), profile.range().width()) &&
            is_hiding(operation, own, cell.width() / profile.range().width(), tolerance))
          features.is_hiding[i] = true;
        if (guards_a_root(relation, operation.step) && !features.negative_root &&
            -own.samples.lo >
                least_radicand + root_slack * tolerance * largest_abs(operation.whole.samples))
          features.negative_root = centre(cell);
        ++i;
      }
    }
  }
  return features;
}

}  // namespace primitiva::internal::typed
