// First-order problems, cell by cell from the end with the condition. Test functions one degree
// below the trial functions leave no parasitic mode, and give the full order on any mesh.

#include "core/doubles.h"
#include "core/sums.h"
#include "solver/linear/fem/cell_block.h"
#include "solver/linear/fem/discrete.h"

namespace primitiva::internal {
namespace {

class MarchingNoise {
public:
  MarchingNoise(const Noise& noise, const EndCondition& start) : noise_(noise), carried_(start) {}

  /// `growth` is what cell i does to u.
  void cross(std::size_t i, const Cell& cell, long double growth, long double u,
             Findings& findings) {
    carried_.scale(growth);
    carried_.add(noise_, i, cell, growth, 1);
    // The second term is all that is left of a u that underflows, and may grow again.
    carried_.round_off +=
        epsilon * std::abs(cell.reaction * u) + std::numeric_limits<long double>::min();
    CarriedNoise<long double> drop;  // The weight drops to 0 beyond this node.
    drop.variation = carried_.last_weight;
    findings.noise = max_or_nan(findings.noise, noise_.effect(carried_, 1.0L, drop, 1.0L));
    regrowth_ = std::max(regrowth_, 1.0L) * std::abs(growth);
    findings.trapping = std::max(findings.trapping, static_cast<double>(regrowth_));
  }

private:
  const Noise& noise_;
  CarriedNoise<long double> carried_;
  long double regrowth_ = 1;
};

template <class Real>
Findings march_in(const Operator& op, const Loads& loads, Moments terms, const Noise* noise) {
  const bool forward = op.scheme() == Scheme::from_left;
  const EndCondition& start = op.equation().condition(forward ? Side::left : Side::right);
  CellBlock block(op, loads, terms);
  KahanSum<Real> u(start.value);
  std::optional<MarchingNoise> errors;
  if (noise != nullptr) errors.emplace(*noise, start);
  Findings findings{.noise = CarriedNoise<double>(start).round_off};
  for (std::size_t b = 0; b < block.n_blocks(); ++b) {
    block.assemble(forward ? b : block.n_blocks() - 1 - b);
    const std::size_t n = block.cells().size();
    for (std::size_t step = 0; step < n; ++step) {
      const std::size_t i = forward ? step : n - 1 - step;
      const Cell& cell = block.cells()[i];
      const Real before = u.value();
      const Real rise = cell.load - cell.reaction * before;
      u.add(forward ? rise : -rise);
      block.store(i, static_cast<double>(forward ? before : u.value()), static_cast<double>(rise),
                  static_cast<double>(before));
      if (errors)
        errors->cross(block.first() + i, cell, forward ? 1 - cell.reaction : 1 + cell.reaction,
                      u.value(), findings);
    }
  }
  findings.last_value = forward ? static_cast<double>(u.value()) : start.value;
  findings.matrix_seconds = block.seconds();
  return findings;
}

}  // namespace

Findings march(const Operator& op, const Loads& loads, Moments terms, const Noise* noise) {
  return (op.is_wide() ? march_in<long double> : march_in<double>)(op, loads, terms, noise);
}

}  // namespace primitiva::internal
