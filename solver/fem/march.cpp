// First-order problems, cell by cell from the end with the condition. Test functions one degree
// below the trial functions leave no parasitic mode, and give the full order on any mesh.

#include "integrators/core/doubles.h"
#include "integrators/core/sums.h"
#include "solver/fem/cell_block.h"
#include "solver/fem/discrete.h"

namespace primitiva::internal {

Findings march(const Operator& op, const Loads& loads, Moments terms, const Noise* noise) {
  const bool forward = op.scheme() == Scheme::from_left;
  const EndCondition& start = op.equation().condition(forward ? Side::left : Side::right);
  CellBlock block(op, loads, terms);
  CompensatedSum u = start.value;
  CarriedNoise<double> error(start);
  Findings findings{.noise = error.round_off};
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
      const double growth = forward ? 1 - cell.reaction : 1 + cell.reaction;
      error.scale(growth);
      error.add(*noise, block.first() + i, cell, growth, 1);
      // The weight drops to 0 beyond this node.
      CarriedNoise<double> drop;
      drop.variation = error.last_weight;
      findings.noise = max_or_nan(findings.noise, noise->effect(error, 1.0, drop, 1.0));
    }
  }
  findings.last_value = forward ? u.value() : start.value;
  findings.matrix_seconds = block.seconds();
  return findings;
}

}  // namespace primitiva::internal
