// Promises to refuse what the form of a problem alone rules out: missing or surplus conditions, a
// leading coefficient that changes sign, and a singular end at which all solutions meet the
// condition.

#include "solver/equation/equation.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "integrators/core/arguments.h"
#include "integrators/core/intervals.h"
#include "integrators/core/ordered_doubles.h"
#include "integrators/core/sampler.h"
#include "integrators/piecewise/chebyshev_fit.h"

namespace primitiva::internal {
namespace {

/// Twice the degree of what lies between two landmarks, which is enough to see its sign changes.
constexpr std::size_t samples_per_piece = 48;
/// A piece of fewer doubles is only the blur around a jump, and is not sampled.
constexpr std::uint64_t min_doubles_to_sample = 1U << 16U;
/// A t at which no coefficient is likely to be special.
constexpr double ordinary_t = 0.1234;
/// f at an end comes from a cell of this share of the domain: short enough for its series.
constexpr double end_cell_share = 1e-4;
/// Coefficients are taken this near an end, as a share of the domain. To see their power law takes
/// this many doubles from it, and if that is beyond the last share, it cannot be seen.
constexpr double nearest_share = 1e-30;
constexpr double doubles_for_a_law = 1024;
constexpr double furthest_share = 1e-6;
/// A damping below this is the round-off in measuring it.
constexpr double negligible_damping = 1e-9;
/// A damping or a potential belongs to a singular end if it is the same at half the distance, to
/// this share and to what moving the end by this many doubles would do. In a thin but regular
/// layer, and at a milder singular point, it shrinks with the distance.
constexpr double lasting_slack = 1e-3;
constexpr double blur_doubles = 16;
/// The leading coefficient is a weight if its size changes by the first factor. Every coefficient
/// is then searched again, between points at which it has changed by the second.
constexpr double weight_ratio = 1e4;
constexpr double weight_step = 100;
/// A condition on u' repeats the equation if less than this share of it is left.
constexpr double cancelled_share = 64 * epsilon;

void sample(const Integrand& f, const char* name, std::span<const double> x,
            std::vector<double>& out) {
  out.resize(x.size());
  Sampler(f, name).sample_with_retry(x, out, Sampler::Retry::failed);
  if (simd::all_finite(out)) return;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!std::isfinite(out[i]))
      throw Error(fmt::format("{} is {} at x = {:.9g}", name,
                              std::isnan(out[i]) ? "not a number (NaN)" : "infinite", x[i]));
  }
}

/// The points at which f changes sign, given its values at the ascending x.
std::vector<double> sign_changes(const Integrand& f, const std::vector<double>& x,
                                 const std::vector<double>& values) {
  std::vector<double> points;
  std::size_t last = 0;  // The last sample that was not 0.
  for (std::size_t i = 1; i < x.size(); ++i) {
    if (values[i] == 0) continue;
    if (values[last] != 0 && (values[last] > 0) != (values[i] > 0)) {
      Interval bracket{x[last], x[i]};
      while (doubles_between(bracket) > 1 && bracket.width() > epsilon * (x[i] - x[last])) {
        const double middle = centre(bracket);
        ((f(middle) > 0) == (values[i] > 0) ? bracket.hi : bracket.lo) = middle;
      }
      points.push_back(largest_abs(bracket) <= 2 * epsilon * (x[i] - x[last]) ? 0 : bracket.hi);
    }
    last = i;
  }
  return points;
}

/// The points between which a weight keeps its size, or none if it is no weight. What is faint
/// beside the other places matters there as much as anywhere.
std::vector<double> weight_steps(const std::vector<double>& x, const std::vector<double>& values) {
  if (x.empty()) return {};
  const auto [least, most] =
      std::ranges::minmax(values, {}, [](double value) { return std::abs(value); });
  if (!(std::abs(most) > weight_ratio * std::abs(least))) return {};
  std::vector<double> steps;
  double size = std::abs(values.front());
  for (std::size_t i = 1; i < x.size(); ++i)
    if (const double next = std::abs(values[i]);
        next > weight_step * size || size > weight_step * next) {
      steps.push_back(x[i]);
      size = next;
    }
  return steps;
}

/// f at an end of the domain, from the moments of a short cell there, and its error.
std::pair<double, double> source_at(const Equation& equation, Side side,
                                    const LoadIntegrator& source) {
  const Interval domain = equation.domain();
  const double reach = std::max(end_cell_share * domain.width(), 4 * ulp(domain));
  Interval cell = between(equation.end(side), equation.inside(side, reach));
  if (const auto points = source.landmarks(domain); !points.empty())
    cell = side == Side::left ? Interval{cell.lo, std::min(cell.hi, points.front())}
                              : Interval{std::max(cell.lo, points.back()), cell.hi};
  constexpr unsigned degree = 12;
  std::array<double, degree + 1> moments{};
  double error = 0;
  source.integrate(std::array{cell.lo, cell.hi}, Moments(moments, degree), {&error, 1});
  double value = 0;
  double term = 0;
  for (unsigned k = 0; k <= degree; ++k) {
    term = (2 * k + 1) * moments[k] * (side == Side::left && k % 2 == 1 ? -1 : 1);
    value += term;
  }
  return {value / cell.width(), (degree * (error + std::abs(term))) / cell.width()};
}

}  // namespace

const char* name_of(Side side) { return side == Side::left ? "left" : "right"; }

Equation::Equation(const Problem& problem, const LoadIntegrator& source) : problem_(problem) {
  check_domain(domain());
  if (std::isinf(domain().width())) throw Error("an equation needs a finite domain");
  check_coefficients();
  check_conditions();
  if (!is_first_order())
    diffusion_sign_ =
        is_divided() ? 1 : std::copysign(1.0, problem_.alpha(from_local(domain(), ordinary_t)));
  left_ = translate(Side::left, source);
  right_ = translate(Side::right, source);
}

bool Equation::has_constant_coefficients() const {
  return problem_.alpha.constant() && problem_.beta.constant() && problem_.gamma.constant();
}

void Equation::evaluate(std::span<const double> x, Coefficients& out) const {
  sample(problem_.alpha, "alpha", x, out.a);
  sample(problem_.beta, "beta", x, out.b);
  sample(problem_.gamma, "gamma", x, out.c);
  out.w.resize(is_divided() ? x.size() : 0);
  for (std::size_t i = 0; i < out.w.size(); ++i) {
    out.w[i] = 1 / out.a[i];
    if (std::isinf(out.w[i]))
      throw Error(fmt::format("alpha is 0 at x = {:.9g}; it may vanish only at an end", x[i]));
    out.a[i] = 1;
    out.b[i] *= out.w[i];
    out.c[i] *= out.w[i];
  }
}

void Equation::check_coefficients() {
  const std::array<std::pair<Integrand*, const char*>, 3> coefficients{
      {{&problem_.alpha, "alpha"}, {&problem_.beta, "beta"}, {&problem_.gamma, "gamma"}}};
  bool is_leading = true;
  std::vector<double> steps;
  for (const auto& [f, name] : coefficients) {
    if (const auto value = f->constant()) {
      if (!std::isfinite(*value))
        throw Error(
            fmt::format("{} is {}", name, std::isnan(*value) ? "not a number (NaN)" : "infinite"));
      is_leading &= *value == 0;
      continue;
    }
    std::vector<double> ends = find_landmarks(f->with_breaks(steps), domain(), name);
    landmarks_.insert(landmarks_.end(), ends.begin(), ends.end());
    ends.push_back(domain().hi);
    std::vector<double> x;
    for (double start = domain().lo; const double end : ends) {
      if (doubles_between({start, end}) > min_doubles_to_sample)
        for (std::size_t i = 0; i < samples_per_piece; ++i)
          x.push_back(from_local({start, end}, chebyshev_point(i, samples_per_piece)));
      start = end;
    }
    std::vector<double> values;
    sample(*f, name, x, values);
    const std::vector<double> zeros = sign_changes(*f, x, values);
    landmarks_.insert(landmarks_.end(), zeros.begin(), zeros.end());

    if (is_leading && steps.empty() && !(steps = weight_steps(x, values)).empty())
      std::ranges::copy(find_landmarks(f->with_breaks(steps), domain(), name),
                        std::back_inserter(landmarks_));

    const auto n_zero = std::ranges::count(values, 0.0);
    if (!x.empty() && n_zero == std::ssize(x)) {
      *f = 0;
    } else if (std::exchange(is_leading, false) && (!zeros.empty() || n_zero > 1)) {
      throw Error(fmt::format(
          "{}, the leading coefficient, {} at x = {:.9g}, so there may be no solution or no unique "
          "one; solve on each side of that point",
          name, zeros.empty() ? "is 0 around" : "changes sign",
          zeros.empty()
              ? x[static_cast<std::size_t>(std::ranges::find(values, 0.0) - values.begin())]
              : zeros.front()));
    }
  }
  std::ranges::sort(landmarks_);
}

void Equation::check_conditions() const {
  if (is_first_order() && problem_.beta.constant() == 0)
    throw Error(
        problem_.gamma.constant() == 0
            ? "alpha, beta and gamma are all 0, so there is no equation to solve"
            : "alpha and beta are both 0, so this is no differential equation: u = f / gamma");
  for (const Side side : {Side::left, Side::right}) {
    const auto [a, b, value] = given(side);
    if (!std::isfinite(a + b + value))
      throw Error(fmt::format("the {} boundary condition is not finite", name_of(side)));
    if (given(side).is_none() && value != 0)
      throw Error(
          fmt::format("the {} boundary condition reads 0 = {}: no solution", name_of(side), value));
    if (!is_first_order() && given(side).is_none())
      throw Error(
          fmt::format("the {} boundary condition is missing: without one at each end, a "
                      "second-order equation has no unique solution",
                      name_of(side)));
  }
  if (is_first_order() && problem_.left.is_none() == problem_.right.is_none())
    throw Error(problem_.left.is_none() ? "a boundary condition is missing: without one, a "
                                          "first-order equation has no unique solution"
                                        : "a boundary condition is surplus: a first-order equation "
                                          "takes one, and with two has no solution in general");
  if (problem_.gamma.constant() == 0 && problem_.left.a == 0 && problem_.right.a == 0)
    throw Error(
        "there is no unique solution: with gamma = 0 and only Neumann conditions, there is "
        "either no solution or any constant can be added; fix u at one end");
}

Singularity Equation::singularity(Side side) const {
  const double distance =
      std::max(nearest_share * domain().width(), doubles_for_a_law * ulp(end(side)));
  if (has_constant_coefficients() || distance > furthest_share * domain().width()) return {};
  const std::array x{inside(side, distance), inside(side, 2 * distance),
                     inside(side, 4 * distance)};
  Coefficients at;
  evaluate(x, at);
  const auto seen_from = [&](std::size_t i) -> Singularity {
    const double d = x[i] - end(side);
    if (is_first_order()) return {0, d * at.c[i] / at.b[i]};
    return {d * at.b[i] / at.a[i] + std::log2(at.a[i + 1] / at.a[i]), d * at.c[i] / at.a[i] * d};
  };
  const double slack = lasting_slack + blur_doubles * ulp(end(side)) / distance;
  const auto limit = [&](double near, double far, double negligible) {
    return std::abs(near) > std::max(negligible, (1 - slack) * std::abs(far)) ? near : 0;
  };
  const Singularity near = seen_from(0);
  const Singularity far = seen_from(1);
  const double damping = limit(near.damping, far.damping, negligible_damping);
  // 1 divides two kinds of end, so a damping that cannot be told from it is 1.
  const double doubt =
      negligible_damping + std::abs(near.damping - far.damping) + 2 * ulp(end(side)) / distance;
  return {std::abs(damping - 1) <= doubt ? 1 : damping, limit(near.potential, far.potential, 0)};
}

EndCondition Equation::translate(Side side, const LoadIntegrator& source) const {
  const auto [a, b, value] = given(side);
  if (given(side).is_none()) return {.flux = 1};
  const Singularity singular = singularity(side);
  const bool all_meet =
      is_first_order() ? singular.potential < 0 : singular.potential > 0 && singular.damping < 1;
  if (all_meet || (b != 0 && singular.potential == 0 && singular.damping < 0))
    throw Error(fmt::format(
        "there is no unique solution: the equation is singular at the {} end, where {} is "
        "the same for all its solutions",
        name_of(side), all_meet ? "u" : "u'"));
  // Being bounded is then the real condition; whether u has the value is checked after the solve.
  if (b == 0)
    return singular.selects_a_solution() ? EndCondition{.flux = 1} : EndCondition{0, 1, value / a};

  Coefficients at;
  evaluate(std::array{inside(side, std::max(ulp(end(side)), nearest_share * domain().width()))},
           at);
  if (!is_first_order()) return {side == Side::left ? b : -b, a * at.a[0], value * at.a[0]};

  // The equation itself turns the condition into one on u.
  const auto [f, f_error] = source_at(*this, side, source);
  const double factor = a - b * at.c[0] / at.b[0];
  if (!(std::abs(factor) > cancelled_share * std::abs(a)))
    throw Error(
        fmt::format("there is no unique solution: the {} condition only repeats or "
                    "contradicts the equation there",
                    name_of(side)));
  const double u = (value - b * f / at.b[0]) / factor;
  const double rounding = epsilon * (std::abs(value) + std::abs(a * u));
  return {0, 1, u, (std::abs(b * f_error / at.b[0]) + rounding) / std::abs(factor)};
}

}  // namespace primitiva::internal
