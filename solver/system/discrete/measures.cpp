#include "solver/system/discrete/measures.h"

#include "core/intervals.h"

namespace primitiva::internal::typed {
namespace {

constexpr unsigned n_integral_points = 14;
/// A part of a cell is halved while its error is above this share of the integral of the size,
constexpr double integral_tolerance = 1e-12;
/// but no cell gets more parts than this.
constexpr int max_integral_parts = 200;

double value_beside(const Relation& formula, const Profile& profile, double t, double x, int side) {
  const Interval range = profile.range();
  if (range.lo < x && x < range.hi)
    x += side * 2 * same_point_doubles * std::max(ulp(x), epsilon * epsilon * range.width());
  x = std::clamp(x, range.lo, range.hi);
  const std::size_t cell = profile.cell_at(x);
  const double place = to_local(profile.cell(cell), x);
  return value_of(steps_of(formula, profile, t, cell, {&place, 1})[formula.value], 0);
}

/// Over a part of a cell. The ends show a switch that lies outside the Gauss points.
Reading part_integral(const Relation& formula, const Profile& profile, double t, std::size_t cell,
                      Interval part, double& size) {
  const GaussRule& rule = gauss_rule(n_integral_points);
  std::array<double, n_integral_points + 2> places{};
  std::ranges::transform(rule.points, places.begin(),
                         [&](double s) { return from_local(part, s); });
  places[n_integral_points] = from_local(part, -1 + 1e-9);
  places[n_integral_points + 1] = from_local(part, 1 - 1e-9);
  const auto steps = steps_of(formula, profile, t, cell, places);
  std::array<double, places.size()> values{};
  for (std::size_t q = 0; q < places.size(); ++q) values[q] = value_of(steps[formula.value], q);
  const LegendreSeries series = LegendreSeries::through(std::span(values).first(n_integral_points));
  const double width = part.width() / 2 * profile.cell(cell).width();
  const double tail =
      std::abs(series.terms[n_integral_points - 1]) + std::abs(series.terms[n_integral_points - 2]);
  double spread = 0;
  for (unsigned k = 0; k < n_integral_points; ++k) spread += std::abs(series.terms[k]);
  size += spread * width;
  // A rule is exact to twice the degree of its series, so a small tail counts for its square.
  double error = tail * std::min(1.0, 1e3 * tail / spread);
  for (const std::size_t k : {0U, 1U})
    if (const double gap =
            std::abs(series(k == 0 ? -1 + 1e-9 : 1 - 1e-9) - values[n_integral_points + k]);
        gap > 30 * tail)
      error = std::fmax(error, std::min(gap, 1e3 * spread + (spread > 0 ? 0 : gap)) / 100);
  // A band between two switches may lie between the samples, each of which still shows its switch.
  for (std::size_t i = 0; i < formula.value; ++i)
    if (const Op op = formula.tape[i].op; op == Op::less || op == Op::less_equal)
      for (std::size_t q = 1; q < places.size(); ++q)
        if (value_of(steps[i], q) != value_of(steps[i], 0) && part.width() > 1e-10)
          error = infinity;
  return {series.terms[0] * width, spread > 0 || error > 0 ? error * width : 0};
}

Reading integral_of(const Relation& formula, const System& system, const Profile& profile,
                    double t) {
  double size = 0;
  std::vector<Reading> cells;
  cells.reserve(profile.n_cells());
  for (std::size_t i = 0; i < profile.n_cells(); ++i)
    cells.push_back(part_integral(formula, profile, t, i, {-1, 1}, size));
  const double allowed = integral_tolerance * size;
  const Interval range = profile.range();
  Reading sum;
  double far = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    std::vector<std::pair<Interval, Reading>> parts{{{-1, 1}, cells[i]}};
    const auto error_of = [](const auto& part) { return part.second.error; };
    for (auto worst = parts.begin();
         worst->second.error > allowed && std::ssize(parts) < max_integral_parts;
         worst = std::ranges::max_element(parts, {}, error_of)) {
      const Interval whole = worst->first;
      const Interval right{centre(whole), whole.hi};
      *worst = {{whole.lo, right.lo},
                part_integral(formula, profile, t, i, {whole.lo, right.lo}, size)};
      parts.emplace_back(right, part_integral(formula, profile, t, i, right, size));
    }
    const double x = centre(profile.cell(i));
    const bool is_far = (std::isinf(system.domain.hi) && x > range.hi - range.width() / 4) ||
                        (std::isinf(system.domain.lo) && x < range.lo + range.width() / 4);
    for (const auto& [part, own] : parts) {
      sum = {sum.value + own.value, sum.error + own.error};
      far += is_far ? std::abs(own.value) : 0;
    }
  }
  // What lies beyond a cut, if the integrand falls as the power 1.3 or faster.
  return {sum.value, sum.error + 12 * far};
}

}  // namespace

Reading reading_of(const Measure& measure, const System& system, const Profile& profile, double t) {
  if (!measure.position) return integral_of(measure.formula, system, profile, t);
  const auto at = [&](int side) {
    return value_beside(measure.formula, profile, t, *measure.position, side);
  };
  if (measure.side != 0) return {at(measure.side)};
  const double left = at(-1);
  const double right = at(1);
  return {left + (right - left) / 2, std::abs(right - left) / 2};
}

double combine(const Quantity& quantity, double t, std::span<const double> measures) {
  const Relation& formula = quantity.formula;
  std::vector<simd::Operand> variables{{nullptr, 0}, {nullptr, t}};
  for (const Jet jet : formula.jets) variables.push_back({nullptr, measures[jet.unknown]});
  return value_of(evaluate_steps(formula.tape, formula.value + 1, variables, 1)[formula.value], 0);
}

void assign_numbers(const System& system, Profile& profile) {
  for (const auto& [unknown, measure] : system.numbers)
    if (const double value = reading_of(measure, system, profile, 0).value; std::isfinite(value))
      for (std::size_t k = profile.layout.slots[unknown].first_state; k < profile.values.size();
           k += profile.layout.stride)
        profile.values[k] = value;
}

std::vector<const Measure*> measures_of(const System& system) {
  std::vector<const Measure*> all;
  const auto add = [&](const Quantity& quantity) {
    for (const Measure& measure : quantity.measures) all.push_back(&measure);
  };
  std::ranges::for_each(system.reports, add);
  if (system.stop) add(*system.stop);
  return all;
}

}  // namespace primitiva::internal::typed
