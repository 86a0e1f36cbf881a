// Promises to refuse what the conditions alone rule out: missing or surplus ones, and one at a
// singular end that all solutions meet.

#include "solver/linear/equation/equation.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/arguments.h"
#include "core/intervals.h"

namespace primitiva::internal {
namespace {

/// A t at which no coefficient is likely to be special.
constexpr double ordinary_t = 0.1234;
/// f at an end comes from a cell of this share of the domain: short enough for its series.
constexpr double end_cell_share = 1e-4;
/// A condition on u' repeats the equation if less than this share of it is left.
constexpr double cancelled_share = 64 * epsilon;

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
  check_singular_points();
  if (!is_first_order())
    diffusion_sign_ =
        is_divided() ? 1 : std::copysign(1.0, problem_.alpha(from_local(domain(), ordinary_t)));
  left_ = translate(Side::left, source);
  right_ = translate(Side::right, source);
}

bool Equation::has_constant_coefficients() const {
  return problem_.alpha.constant() && problem_.beta.constant() && problem_.gamma.constant();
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

EndCondition Equation::translate(Side side, const LoadIntegrator& source) const {
  const auto [a, b, value] = given(side);
  if (given(side).is_none()) return {.flux = 1};
  const Singularity singular = singularity(side);
  const bool all_meet = singular.all_vanish;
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
