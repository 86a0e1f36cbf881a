// First-order problems, cell by cell from the end with the condition. Test functions one degree
// below the trial functions leave no parasitic mode, and give the full order on any mesh.

#include "integrators/numerics.h"
#include "solver/discrete.h"

namespace primitiva::internal {

double Noise::in(std::size_t i, const Cell& cell) const {
  const double size = std::max(std::abs(guess.at_node(i)), std::abs(guess.at_node(i + 1)));
  const double terms = std::abs(cell.load) + std::abs(cell.reaction) * size +
                       std::abs(cell.drift * guess.terms()(i, 1));
  return cell.load_gain * load_errors[i] + 2 * epsilon * terms;
}

Scheme marching_scheme(const Equation& equation) {
  return equation.given(Side::left).is_none() ? Scheme::from_right : Scheme::from_left;
}

Outcome march(const Equation& equation, Field& field, const Noise* noise) {
  const Scheme scheme = marching_scheme(equation);
  const bool forward = scheme == Scheme::from_left;
  const EndCondition& start = equation.condition(forward ? Side::left : Side::right);
  CellBlock block(equation, scheme, field);
  CompensatedSum u = start.value;
  double error = start.error + epsilon * std::abs(start.value);
  Outcome outcome{.noise = error};
  for (std::size_t b = 0; b < block.n_blocks(); ++b) {
    block.assemble(forward ? b : block.n_blocks() - 1 - b);
    const std::size_t n = block.cells().size();
    for (std::size_t step = 0; step < n; ++step) {
      const std::size_t i = forward ? step : n - 1 - step;
      const Cell& cell = block.cells()[i];
      const double before = u.value();
      const double rise = cell.load - cell.reaction * before;
      u.add(forward ? rise : -rise);
      block.store(i, forward ? before : u.value(), rise, before);
      if (noise == nullptr) continue;
      const double growth = std::abs(forward ? 1 - cell.reaction : 1 + cell.reaction);
      error = growth * error + std::max(growth, 1.0) * noise->in(block.first() + i, cell);
      outcome.noise = max_or_nan(outcome.noise, error);
    }
  }
  field.set_last_value(forward ? u.value() : start.value);
  outcome.matrix_seconds = block.seconds();
  return outcome;
}

}  // namespace primitiva::internal
