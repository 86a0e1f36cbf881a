#include "solver/system/adaptivity/required_nodes.h"

#include "core/intervals.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "solver/system/discrete/measures.h"

namespace primitiva::internal::typed {
namespace {

/// A cell's own points show all of a polynomial up to this degree.
constexpr double plain_degree = 8;
constexpr std::size_t n_plain_cells = 4;
/// The first cut lies this many units of length from the finite end. Features are looked for in
/// shells that grow by the ratio, up to about 1e18 units.
constexpr double first_cut = 16;
constexpr double shell_ratio = 16;
constexpr int n_shells = 15;

/// Whether it is a short sum of powers of x, whose only feature is at 0.
bool is_plain(const Tape& formula) {
  struct Form {
    double degree = 0;
    bool is_power = true;
  };
  std::vector<Form> forms;
  for (const Node& node : formula) {
    if (node.op == Op::constant || node.op == Op::x) {
      forms.push_back({node.op == Op::x ? 1.0 : 0.0});
      continue;
    }
    const Form a = forms[node.a];
    const Form b = forms[node.b];
    if (node.op == Op::add || node.op == Op::subtract)
      forms.push_back({std::max(a.degree, b.degree), false});
    else if (node.op == Op::multiply || (node.op == Op::divide && b.is_power))
      forms.push_back({a.degree + b.degree, a.is_power && b.is_power});
    else if (node.op == Op::whole_power)
      forms.push_back({a.degree * node.value, a.is_power});
    else if (node.op == Op::power && a.is_power && b.degree == 0)
      forms.push_back({a.degree * std::abs(formula[node.b].value)});
    else if (node.op == Op::call && node.function->name == "sqrt" && a.is_power)
      forms.push_back(a);
    else
      return false;
  }
  return forms.back().degree <= plain_degree;
}

/// Its coefficients, and the reciprocals of those by which it divides.
std::vector<Tape> factors_of(const Relation& relation) {
  std::vector<Tape> factors = relation.coefficients;
  const std::size_t first = first_jet_axis + relation.jets.size();
  for (const Node& node : std::span(relation.tape).first(relation.value + 1))
    if (const Node& divisor = relation.tape[node.b];
        node.op == Op::divide && divisor.op == Op::x && axis_of(divisor) >= first) {
      const Tape& own = relation.coefficients[axis_of(divisor) - first];
      Algebra algebra(own);
      factors.push_back(algebra.finish(
          algebra.over(algebra.constant(1), static_cast<Algebra::Id>(own.size() - 1))));
    }
  return factors;
}

/// Where an infinite end is measured from, and in which unit.
std::pair<double, double> origin_of(Interval domain) {
  const double origin = std::isfinite(domain.lo)   ? domain.lo
                        : std::isfinite(domain.hi) ? domain.hi
                                                   : 0;
  return {origin, std::max(1.0, std::abs(origin))};
}

/// How far out, in units, some step of the formula varies more than in the shell beyond. Bounds
/// find a peak or a step there however narrow it is.
double last_feature(const Tape& formula, Interval domain, double direction, double until) {
  const auto [origin, unit] = origin_of(domain);
  double found = 0;
  std::vector<double> before(formula.size());
  std::vector<bool> has_risen(formula.size());
  double inner = first_cut / shell_ratio;
  for (int shell = 0; shell < n_shells; ++shell, inner *= shell_ratio) {
    const std::array box{
        between(origin + direction * unit * inner, origin + direction * unit * inner * shell_ratio),
        Interval{0, until}};
    for (std::size_t i = 0; const Interval bounds : survey_steps(formula, box)) {
      if (has_risen[i] && bounds.width() < 0.5 * before[i]) found = inner;
      if (shell > 0 && bounds.width() != before[i]) has_risen[i] = bounds.width() > before[i];
      before[i++] = bounds.width();
    }
  }
  return found;
}

}  // namespace

std::vector<double> landmarks_of(const Tape& formula, Interval range, const char* name) {
  const bool is_simple = is_plain(formula);
  const std::array ends{value_at(formula, from_local(range, -0.999)),
                        value_at(formula, from_local(range, 0.999))};
  if (!is_simple || std::isnan(ends[0]) || std::isnan(ends[1]))
    return find_landmarks(integrand_of(formula), range, name);
  if (survey(formula, range).behaviour == Behaviour::singular) return {0};
  return {};
}

std::vector<double> required_nodes_of(const System& system, const Sources& sources, Interval range,
                                      std::vector<double> breaks) {
  const auto add = [&](const std::vector<double>& points) {
    breaks.insert(breaks.end(), points.begin(), points.end());
  };
  for (const Row& row : system.rows)
    for (const Tape& factor : factors_of(row.relation))
      add(landmarks_of(factor, range, "a coefficient"));
  for (const Measure* measure : measures_of(system))
    if (!measure->position)
      for (const Tape& factor : factors_of(measure->formula))
        add(landmarks_of(factor, range, "an integrand"));
  for (const Sources::Term& term : sources.terms()) {
    if (term.shift) continue;
    const std::vector<double> known = term.integrator->landmarks(range);
    add(known.empty() ? landmarks_of(term.f, range, "the source") : known);
  }
  for (const Sources::Rest& rest : sources.rests())
    if (std::ranges::none_of(rest.formula, [](const Node& node) {
          return node.op == Op::x && axis_of(node) == t_axis;
        }))
      add(landmarks_of(rest.formula, range, "the source"));
  return as_mesh(range, std::move(breaks), system.jump_positions());
}

Interval first_range(const System& system, const std::vector<double>& covered, double until) {
  const Interval domain = system.domain;
  if (std::isfinite(domain.width())) return domain;
  std::vector<Tape> formulas;
  for (const Row& row : system.rows) {
    std::ranges::move(factors_of(row.relation), std::back_inserter(formulas));
    std::ranges::copy(row.relation.timed_parts, std::back_inserter(formulas));
    if (row.source) formulas.push_back(*row.source);
  }
  for (const Unknown& unknown : system.unknowns)
    if (unknown.start) formulas.push_back(*unknown.start);
  std::vector<double> points = system.jump_positions();
  points.insert(points.end(), covered.begin(), covered.end());
  for (const Measure* measure : measures_of(system))
    if (measure->position)
      points.push_back(*measure->position);
    else
      std::ranges::move(factors_of(measure->formula), std::back_inserter(formulas));
  for (const Jump& jump : system.jumps)
    if (jump.path) points.push_back(jump.position);
  return first_range(domain, formulas, points, until);
}

Interval first_range(Interval domain, const std::vector<Tape>& formulas,
                     const std::vector<double>& covered, double until) {
  const auto [origin, unit] = origin_of(domain);
  const auto cut = [&, origin = origin, unit = unit](double direction) {
    double distance = first_cut;
    const auto cover = [&](double x) {
      if (std::isfinite(x)) distance = std::max(distance, 2 * direction * (x - origin) / unit);
    };
    std::ranges::for_each(covered, cover);

    for (const Tape& formula : formulas)
      distance = std::max(distance, last_feature(formula, domain, direction, until));
    return origin + direction * unit * distance;
  };
  return {std::isfinite(domain.lo) ? domain.lo : cut(-1),
          std::isfinite(domain.hi) ? domain.hi : cut(1)};
}

Interval near_range(Interval domain) {
  const auto [origin, unit] = origin_of(domain);
  return {std::max(domain.lo, origin - unit * first_cut / 4),
          std::min(domain.hi, origin + unit * first_cut / 4)};
}

Interval widened(Interval domain, Interval range, double factor) {
  const double origin = origin_of(domain).first;
  return {std::isfinite(domain.lo) ? range.lo : origin + factor * (range.lo - origin),
          std::isfinite(domain.hi) ? range.hi : origin + factor * (range.hi - origin)};
}

std::vector<double> plain_nodes(Interval domain, Interval range) {
  if (std::isfinite(domain.width())) return even_steps(range, n_plain_cells + 1);
  const auto [origin, unit] = origin_of(domain);
  std::vector<double> points{origin};
  for (int level = 0; std::ldexp(unit, level) < range.width(); ++level)
    for (const double direction : {-1, 1})
      if (range.contains(origin + 1.2 * direction * std::ldexp(unit, level)))
        points.push_back(origin + direction * std::ldexp(unit, level));
  return as_mesh(range, std::move(points));
}

}  // namespace primitiva::internal::typed
