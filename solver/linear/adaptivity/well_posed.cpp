// Promises to refuse a problem that is within round-off of resonance, or whose bounded solution
// misses the condition at a singular end.

#include "solver/linear/adaptivity/well_posed.h"

#include <fmt/format.h>
#include <primitiva/status.h>
#include "core/intervals.h"

namespace primitiva::internal {
namespace {

/// Beyond this, a change in the last two digits of a coefficient could reach an eigenvalue.
constexpr double max_sensitivity = 2e13;
/// Below this, no mesh that resolves the oscillation can be hiding one.
constexpr double harmless_sensitivity = 300;
/// Two degrees agree on the sensitivity if they are within this share.
constexpr double settled_share = 0.05;
/// A condition at a singular end is tried at this share of the domain from it, beyond the first
/// cells, and is met within this share of max|u|.
constexpr double trial_distance = 1e-6;
constexpr double met_share = 1e-4;
/// A solution that meets it only slowly leaves less than this share of the residual that it has
/// this many times further in.
constexpr double closer_share = 0.9;
constexpr double further = 300;
/// Round-off in u at an end, as a share of max|u|.
constexpr double end_round_off = 1e-12;

/// Whether a u + b u' = value holds a little way in from the end, beyond the first cells.
bool meets_condition(const Equation& equation, const PiecewisePolynomial& u, Side side,
                     double error, double noise) {
  const double distance = trial_distance * equation.domain().width();
  const BoundaryCondition& given = equation.given(side);
  const auto residual = [&](double x) {
    const std::size_t cell = u.cell_at(x);
    const double s = to_local(u.cell(cell), x);
    return std::abs(given.a * u.value(cell, s) + given.b * u.slope(cell, s) - given.value);
  };
  const double size = std::abs(given.a) + std::abs(given.b) / equation.domain().width();
  const double near = residual(equation.inside(side, distance));
  return near <= met_share * (size * u.largest() + std::abs(given.value)) + size * error +
                     std::abs(given.b) * noise / distance ||
         near < closer_share * residual(equation.inside(side, further * distance));
}

}  // namespace

void check_resonance(double sensitivity, bool is_finite) {
  if (sensitivity > max_sensitivity)
    throw Error(
        "there is no unique solution: to double precision, the problem without its source "
        "and boundary values has a solution other than 0 (resonance, or a degenerate Robin "
        "condition), so this one has no solution or infinitely many");
  if (!is_finite)
    throw Error(
        "there is no unique solution within the range of doubles: u overflows, or the "
        "boundary conditions do not determine it");
}

bool is_settled(double low_sensitivity, double high_sensitivity) {
  return high_sensitivity < harmless_sensitivity ||
         std::abs(low_sensitivity - high_sensitivity) < settled_share * high_sensitivity;
}

void check_singular_ends(const Equation& equation, const PiecewisePolynomial& u, double error,
                         double noise) {
  if (noise > met_share * u.largest()) return;  // It could make u miss any condition.
  for (const Side side : {Side::left, Side::right}) {
    const BoundaryCondition& condition = equation.given(side);
    const Singularity singular = equation.singularity(side);
    if (condition.is_none() || !singular.exists()) continue;
    if (condition.b == 0 && singular.selects_a_solution()) {
      const double at_end = u.at_node(side == Side::left ? 0 : u.n_cells());
      if (std::abs(at_end - condition.value / condition.a) <=
          2 * error + end_round_off * u.largest())
        continue;
    } else if ((condition.b == 0 && singular.potential == 0) ||
               meets_condition(equation, u, side, std::min(error, met_share * u.largest()),
                               noise)) {
      continue;
    }
    throw Error(fmt::format(
        "there is no solution: the equation is singular at the {} end, and no bounded u meets the "
        "condition there{}",
        name_of(side), equation.is_first_order() ? "" : "; symmetry usually asks for neumann=0"));
  }
}

}  // namespace primitiva::internal
