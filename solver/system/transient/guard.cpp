#include "solver/system/transient/guard.h"

#include "core/intervals.h"
#include "core/sums.h"
#include "solver/system/adaptivity/sharp_operations.h"

namespace primitiva::internal::typed {
namespace {

/// A part is looked at on a grid of so many points a side.
constexpr std::size_t n_side = 5;
/// A variable may pass the range of its samples by this share of that range.
constexpr double range_margin = 0.25;
/// A step of the formula may pass its samples by this many times their range. Samples that show so
/// much of a feature make the error estimates see it.
constexpr double value_margin = 10;
/// A feature may lie in many parts, so it matters from this share of the allowed error on.
constexpr double part_share = 1e-2;
/// A value that is this many times all samples is near a pole, and matters however brief it is.
constexpr double pole_ratio = 1e4;
/// A source in x and t alone may have more parts, as nothing else would show it.
constexpr int max_parts = 160;
constexpr int max_source_parts = 8000;
constexpr double least_part = 1e-13;

/// Across the cell, from −1 to 1, and along the step, from 0 to 1.
using Part = std::array<Interval, 2>;

void include(Interval& range, double value) {
  range = {std::min(range.lo, value), std::max(range.hi, value)};
}

Interval widened_by(Interval range, double share) {
  const double margin = share * range.width() + 16 * epsilon * largest_abs(range);
  return {range.lo - margin, range.hi + margin};
}

}  // namespace

class Guard::CellSearch {
public:
  CellSearch(const Watched& watched, const Radau& radau, std::size_t cell, double least_defect)
      : watched_(watched),
        site_(*watched.site),
        radau_(radau),
        cell_(cell),
        least_defect_(least_defect),
        values_(site_.variables.size()) {}

  /// The place and the share of the step of a value that the samples do not show.
  std::optional<std::array<double, 2>> run() {
    const std::size_t n = site_.places.size();
    for (std::size_t axis = 0; const std::vector<double>& all : site_.variables) {
      for (unsigned i = 0; i < radau_.n; ++i)
        for (std::size_t q = 0; q < n; ++q)
          values_[axis].push_back(
              all.size() == radau_.n ? all[i] : all[i * site_.n_points() + cell_ * n + q]);
      ++axis;
    }
    samples_ = values_;
    const auto steps = evaluate();
    for (const std::size_t step : watched_.steps) {
      Interval range{infinity, -infinity};
      for (std::size_t p = 0; p < values_[0].size(); ++p) include(range, value_of(steps[step], p));
      seen_.push_back(widened_by(range, value_margin));
    }
    if (doubt(steps, 1) == 0) return std::nullopt;
    std::vector<Part> open{{Interval{-1, 1}, Interval{0, 1}}};
    for (const int most = site_.stencils.empty() && site_.factor != 0 ? max_source_parts
                                                                      : max_parts;
         !open.empty() && n_parts_ < most; ++n_parts_) {
      const Part part = open.back();
      open.pop_back();
      around = part[0];
      if (const auto found = look_at(part, open)) return found;
    }
    return std::nullopt;
  }

  /// Whether such a value shows at one of these places and shares.
  bool shows_at(std::span<const double> places, std::span<const double> shares) {
    const auto steps = interpolate(places, shares);
    for (std::size_t k = 0; k < seen_.size(); ++k)
      for (std::size_t p = 0; p < values_[0].size(); ++p)
        if (std::abs(beyond(k, value_of(steps[watched_.steps[k]], p))) >= 0.1 * found_by_[k])
          return true;
    return false;
  }

  int n_parts() const { return n_parts_; }

  Interval around;  ///< The part of the cell that was last looked at.

private:
  std::span<const simd::Operand> evaluate() const {
    std::vector<simd::Operand> variables;
    variables.reserve(values_.size());
    for (const std::vector<double>& own : values_) variables.push_back({own.data()});
    return evaluate_steps(watched_.tape, watched_.tape.size(), variables, values_[0].size());
  }

  std::span<const simd::Operand> interpolate(std::span<const double> places,
                                             std::span<const double> shares) {
    const std::size_t n = site_.places.size();
    std::vector<double> across(places.size() * n);
    std::vector<double> along(shares.size() * radau_.n);
    for (std::size_t a = 0; a < places.size(); ++a)
      lagrange_weights(site_.places, places[a], &across[a * n]);
    for (std::size_t b = 0; b < shares.size(); ++b)
      lagrange_weights(radau_.places, shares[b], &along[b * radau_.n]);
    for (std::size_t axis = 0; axis < values_.size(); ++axis) {
      const std::vector<double>& samples = samples_[axis];
      values_[axis].clear();
      for (std::size_t b = 0; b < shares.size(); ++b) {
        std::array<double, LegendreSeries::capacity> row{};
        for (std::size_t p = 0; p < samples.size(); ++p)
          row[p % n] += along[b * radau_.n + p / n] * (samples[p] - samples[0]);
        for (std::size_t a = 0; a < places.size(); ++a)
          values_[axis].push_back(samples[0] + dot(std::span(across).subspan(a * n, n), row));
      }
    }
    return evaluate();
  }

  double beyond(std::size_t k, double value) const {
    return value - std::clamp(value, seen_[k].lo, seen_[k].hi);
  }

  /// How much the relation changes at the point p if the watched step k is `excess` further out.
  double defect(std::span<const simd::Operand> steps, std::size_t p, std::size_t k,
                double excess) const {
    if (excess == 0 || std::isinf(excess)) return std::abs(excess);
    const Tape& tape = watched_.tape;
    std::vector<double> own(tape.size());
    for (std::size_t i = 0; i < tape.size(); ++i) {
      const Node& node = tape[i];
      own[i] = i < watched_.steps[k] || node.op == Op::x || node.op == Op::constant
                   ? value_of(steps[i], p)
               : i == watched_.steps[k] ? value_of(steps[i], p) + excess
                                        : apply(node, own[node.a], own[node.b], own[node.c]);
    }
    const double change = std::abs(own.back() - value_of(steps.back(), p));
    return std::isnan(change) ? 0 : change;
  }

  /// The largest defect that the bounds on the present values allow, if it matters on this area.
  double doubt(std::span<const simd::Operand> steps, double area) const {
    std::vector<Interval> box(values_.size(), {infinity, -infinity});
    for (std::size_t axis = 0; axis < box.size(); ++axis) {
      for (const double value : values_[axis]) include(box[axis], value);
      box[axis] = widened_by(box[axis], range_margin);
    }
    const std::vector<Interval> bounds = survey_steps(watched_.tape, box);
    double worst = 0;
    std::vector<bool> is_risky(bounds.size());
    for (std::size_t k = 0; k < seen_.size(); ++k) {
      const std::size_t step = watched_.steps[k];
      const Node& node = watched_.tape[step];
      // Bounds on a quotient are loose, but like a power it hides nothing far from 0.
      const Interval base = bounds[node.op == Op::divide ? node.b : node.a];
      const bool is_calm = (node.op == Op::divide ||
                            (node.op == Op::call && node.function->hazard == Hazard::kink) ||
                            (node.op == Op::power && largest_abs(bounds[node.b]) < 4)) &&
                           base.width() < 0.9 * largest_abs(base);
      is_risky[step] = is_risky[node.a] || is_risky[node.b] || is_risky[node.c] ||
                       (watched_.is_sharp[step] && !is_calm);
      for (const double bound : {bounds[step].lo, bounds[step].hi})
        if (const std::size_t p = values_[0].size() / 2; is_risky[step] && beyond(k, bound) != 0)
          worst = std::max(worst, defect(steps, p, k, bound - value_of(steps[step], p)));
    }
    return worst * area > least_defect_ ? worst : 0;
  }

  std::optional<std::array<double, 2>> look_at(const Part& part, std::vector<Part>& open) {
    const std::size_t n_across = site_.places.size() > 1 ? n_side : 1;
    std::array<std::array<double, n_side>, 2> grid{};
    for (std::size_t q = 0; q < 2 * n_side; ++q)
      grid[q / n_side][q % n_side] =
          from_local(part[q / n_side], static_cast<double>(2 * (q % n_side) + 1) / n_side - 1);
    const auto steps = interpolate(std::span(grid[0]).first(n_across), grid[1]);
    const double area = part[0].width() / 2 * part[1].width();
    for (std::size_t k = 0; k < seen_.size(); ++k) {
      const auto excess = [&](std::size_t p) {
        return beyond(k, value_of(steps[watched_.steps[k]], p));
      };
      std::size_t p = 0;
      for (std::size_t q = 1; q < values_[0].size(); ++q)
        p = std::abs(excess(q)) > std::abs(excess(p)) ? q : p;
      const bool is_pole = watched_.tape[watched_.steps[k]].op == Op::divide &&
                           std::abs(excess(p)) > pole_ratio * largest_abs(seen_[k]);
      if (excess(p) == 0 ||
          !(defect(steps, p, k, -excess(p)) * (is_pole ? 1 : area) > least_defect_))
        continue;
      found_by_.assign(seen_.size(), infinity);
      found_by_[k] = std::abs(excess(p));
      return std::array{grid[0][p % n_across], grid[1][p / n_across]};
    }
    // It is halved in the direction in which what decides the watched steps changes most.
    double across = 0;
    for (const std::size_t step : watched_.arguments) {
      std::array<double, 2> changes{};
      for (std::size_t p = 0; p + n_across < values_[0].size(); ++p)
        for (const std::size_t axis : {0U, 1U})
          if (axis == 1 || (p + 1) % n_across != 0)
            changes[axis] += std::abs(value_of(steps[step], p + (axis == 0 ? 1 : n_across)) -
                                      value_of(steps[step], p));
      if (const double sum = changes[0] + changes[1]; std::isnormal(sum))
        across += (changes[0] - changes[1]) / sum;
    }
    const std::size_t axis = across > 0 ? 0 : 1;
    if (part[axis].width() < least_part || doubt(steps, area) == 0) return std::nullopt;
    open.emplace_back(part)[axis].lo = centre(part[axis]);
    open.emplace_back(part)[axis].hi = centre(part[axis]);
    return std::nullopt;
  }

  const Watched& watched_;
  const Site& site_;
  const Radau& radau_;
  std::size_t cell_;
  double least_defect_;
  std::vector<std::vector<double>> values_;   ///< Of each variable, at the points looked at last.
  std::vector<std::vector<double>> samples_;  ///< The same at the step's own points.
  std::vector<Interval> seen_;                ///< For each watched step.
  std::vector<double> found_by_;
  int n_parts_ = 0;
};

Guard::Guard(const StageEquations& equations, const Radau& radau, Effort& effort)
    : equations_(equations), radau_(radau), effort_(effort) {
  for (const Site& site : equations.sites()) {
    const Relation& relation = *site.timed.relation;
    Watched own{&site, site.timed.tape};
    own.tape.resize(relation.value + 1);
    const std::size_t first_coefficient = first_jet_axis + relation.jets.size();
    std::vector<unsigned> uses;
    std::vector<bool> is_watched;
    // Landmarks already show what depends on x alone, or on t alone.
    const auto varies = [&](std::size_t i) { return uses[i] > Uses::t; };
    for (std::size_t i = 0; i < own.tape.size(); ++i) {
      const Node& node = own.tape[i];
      const std::size_t axis = node.op == Op::x ? axis_of(node) : 0;
      const bool is_leaf = node.op == Op::x || node.op == Op::constant;
      uses.push_back(!is_leaf                  ? uses[node.a] | uses[node.b] | uses[node.c]
                     : node.op == Op::constant ? 0
                     : axis == t_axis || axis >= first_coefficient + relation.coefficients.size()
                         ? Uses::t
                     : axis == x_axis || axis >= first_coefficient ? Uses::x
                                                                   : Uses::unknown);
      const bool is_sharp = !is_leaf && varies(i) && !guards_a_root(relation, i) &&
                            (risk_of(node, varies(node.b)) ||
                             (node.op == Op::power && !(own.tape[node.b].value > 0)));
      is_watched.push_back(
          is_sharp || (!is_leaf && varies(i) &&
                       std::ranges::all_of(std::array{node.a, node.b, node.c}, [&](auto operand) {
                         return is_watched[operand] || uses[operand] == 0;
                       })));
      own.is_sharp.push_back(is_sharp);
      if (is_watched[i]) own.steps.push_back(i);
      for (const std::size_t operand : {node.a, node.b})
        if (is_sharp && !is_watched[operand] && (node.op != Op::divide || operand == node.b))
          own.arguments.push_back(operand);
    }
    if (!own.steps.empty()) watched_.push_back(std::move(own));
  }
}

std::optional<MissedFeature> Guard::search(const Profile& start, std::span<const double> allowed) {
  std::optional<MissedFeature> first;
  for (const Watched& watched : watched_) {
    const Site& site = *watched.site;
    const std::vector<double>& resistances =
        (site.row ? equations_.sites()[*site.row] : site).resistances;
    for (std::size_t i = 0; i < site.n_cells && !resistances.empty(); ++i) {
      const std::size_t cell = site.first_cell + i;
      double allowed_defect = 0;
      for (std::size_t j = 0; j * start.n_cells() < allowed.size(); ++j)
        allowed_defect += resistances[j * site.n_cells + i] * allowed[j * start.n_cells() + cell];
      CellSearch search(watched, radau_, i, part_share * allowed_defect);
      const auto found = search.run();
      effort_.operations +=
          (search.n_parts() + 1.0) * (8000 + 200 * static_cast<double>(watched.tape.size()));
      if (!found) continue;
      const auto [place, share] = *found;
      if (site.places.size() > 1 && !search.shows_at(site.places, {&share, 1}) &&
          (search.shows_at({&place, 1}, radau_.places) || share > 0.9)) {
        MissedFeature missed;
        for (const double s : {search.around.lo, centre(search.around), search.around.hi})
          if (std::abs(s) < 1) missed.nodes.push_back(from_local(start.cell(cell), s));
        return missed;
      }
      if (!first || share < first->share) first = MissedFeature{share};
    }
  }
  return first;
}

}  // namespace primitiva::internal::typed
