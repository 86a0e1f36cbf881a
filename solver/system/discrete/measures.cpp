#include "solver/system/discrete/measures.h"

#include "core/intervals.h"

namespace primitiva::internal::typed {
namespace {

constexpr unsigned n_integral_points = 14;
/// A part of a cell is halved while its error is above this share of the integral of the size,
constexpr double integral_tolerance = 1e-12;
/// but no cell gets more parts than this.
constexpr int max_integral_parts = 200;
/// In a narrower one, round-off decides a singular integrand.
constexpr double least_integral_part = 1e-10;
/// A tail that falls to the first share over a quartering follows no power. One under the second
/// share of all is noise.
constexpr double quick_fall = 1e-3;
constexpr double faint_tail = 1e-5;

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
        if (value_of(steps[i], q) != value_of(steps[i], 0) && part.width() > least_integral_part)
          error = infinity;
  return {series.terms[0] * width, spread > 0 || error > 0 ? error * width : 0};
}

/// What lies beyond the cuts, from how the integral falls over the last three quarterings of the
/// range.
double tails_of(const Relation& formula, const System& system, const Profile& profile, double t,
                double size) {
  const Interval range = profile.range();
  const double origin = std::isfinite(system.domain.lo)   ? range.lo
                        : std::isfinite(system.domain.hi) ? range.hi
                                                          : 0;
  double tails = 0;
  for (const auto end : {&Interval::lo, &Interval::hi}) {
    if (std::isfinite(system.domain.*end)) continue;
    std::array<double, 3> shells{};
    for (double reach = range.*end - origin; double& sum : shells) {
      const Interval shell = between(origin + reach / 4, origin + reach);
      reach /= 4;
      for (std::size_t i = profile.cell_at(shell.lo); i <= profile.cell_at(shell.hi); ++i)
        if (const Interval part{std::max(to_local(profile.cell(i), shell.lo), -1.0),
                                std::min(to_local(profile.cell(i), shell.hi), 1.0)};
            part.width() > 0) {
          double unused = 0;
          sum += std::abs(part_integral(formula, profile, t, i, part, unused).value);
        }
    }
    const double ratio = std::max(shells[0] / shells[1], shells[1] / shells[2]);
    tails += shells[0] <= quick_fall * shells[1]         ? shells[0]
             : ratio < 1                                 ? 3 * shells[1] * ratio / (1 - ratio)
             : shells[0] + shells[1] < faint_tail * size ? 10 * (shells[0] + shells[1])
                                                         : infinity;
  }
  return tails;
}

Reading integral_of(const Relation& formula, const System& system, const Profile& profile,
                    double t) {
  double size = 0;
  std::vector<Reading> cells;
  cells.reserve(profile.n_cells());
  for (std::size_t i = 0; i < profile.n_cells(); ++i)
    cells.push_back(part_integral(formula, profile, t, i, {-1, 1}, size));
  const double allowed = integral_tolerance * size;
  Reading sum{0, tails_of(formula, system, profile, t, size)};
  for (std::size_t i = 0; i < cells.size(); ++i) {
    std::vector<std::pair<Interval, Reading>> parts{{{-1, 1}, cells[i]}};
    const auto error_of = [](const auto& part) {
      return part.first.width() > least_integral_part ? part.second.error : 0;
    };
    for (auto worst = parts.begin();
         error_of(*worst) > allowed && std::ssize(parts) < max_integral_parts;
         worst = std::ranges::max_element(parts, {}, error_of)) {
      const Interval whole = worst->first;
      const Interval right{centre(whole), whole.hi};
      *worst = {{whole.lo, right.lo},
                part_integral(formula, profile, t, i, {whole.lo, right.lo}, size)};
      parts.emplace_back(right, part_integral(formula, profile, t, i, right, size));
    }
    for (const auto& [part, own] : parts) sum = {sum.value + own.value, sum.error + own.error};
  }
  return sum;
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
