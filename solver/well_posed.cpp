#include "solver/well_posed.h"

#include <fmt/core.h>
#include <primitiva/status.h>

#include "integrators/numerics.h"

namespace primitiva::internal {
namespace {

/// Beyond this, a change in the last two digits of a coefficient could reach an eigenvalue.
constexpr double max_sensitivity = 2e13;
/// Below this, no mesh that resolves the oscillation can be hiding one.
constexpr double harmless_sensitivity = 300;

/// Whether a u + b u' = value holds a little way in from the end, beyond the first cells.
bool meets_condition(const Equation& equation, const Field& field, Side side, double error) {
  const double distance = 1e-6 * equation.domain().width();
  const BoundaryCondition& given = equation.given(side);
  const auto residual = [&](double x) {
    const std::size_t cell = field.cell_at(x);
    const double s = to_local(field.cell(cell), x);
    return std::abs(given.a * field.value(cell, s) + given.b * field.slope(cell, s) - given.value);
  };
  const double size = std::abs(given.a) + std::abs(given.b) / equation.domain().width();
  const double near = residual(equation.inside(side, distance));
  // A solution that does meet it may get there slowly, but it does get closer.
  return near <= 1e-4 * (size * field.largest() + std::abs(given.value)) + size * error ||
         near < 0.9 * residual(equation.inside(side, 300 * distance));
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
         std::abs(low_sensitivity - high_sensitivity) < 0.05 * high_sensitivity;
}

void check_singular_ends(const Equation& equation, const Field& field, double error) {
  for (const Side side : {Side::left, Side::right}) {
    const BoundaryCondition& condition = equation.given(side);
    const Singularity singular = equation.singularity(side);
    if (condition.is_none() || !singular.exists()) continue;
    if (condition.b == 0 && singular.selects_a_solution()) {
      const double u = field.at_node(side == Side::left ? 0 : field.n_cells());
      if (std::abs(u - condition.value / condition.a) <= 2 * error + 1e-12 * field.largest())
        continue;
    } else if ((condition.b == 0 && singular.potential == 0) ||
               meets_condition(equation, field, side, std::min(error, 1e-4 * field.largest()))) {
      continue;
    }
    throw Error(fmt::format(
        "there is no solution: the equation is singular at the {} end, and no bounded u meets the "
        "condition there{}",
        name_of(side), equation.is_first_order() ? "" : "; symmetry usually asks for neumann=0"));
  }
}

}  // namespace primitiva::internal
