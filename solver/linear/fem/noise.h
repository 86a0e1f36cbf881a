#pragma once

#include "core/doubles.h"
#include "solver/field/piecewise_polynomial.h"
#include "solver/linear/equation/equation.h"
#include "solver/linear/fem/cell.h"

/// What may be wrong in each cell's equations, followed through the solve. The errors of the loads
/// are bounded in two ways, and the smaller holds: cell by cell, and by parts, as the running error
/// times the variation of the weight that a load has.
namespace primitiva::internal {

template <class Real>
struct CarriedNoise;

struct Noise {
  std::span<const double> load_errors;
  double running_error = infinity;  ///< See `LoadIntegrator`.
  /// Roughly the solution, on the same mesh; round-off is relative to it.
  const PiecewisePolynomial& guess;

  /// As an error in the `load` of cell i.
  double round_off(std::size_t i, const Cell& cell) const {
    const double size = std::max(std::abs(guess.at_node(i)), std::abs(guess.at_node(i + 1)));
    return 2 * epsilon *
           (std::abs(cell.load) + std::abs(cell.reaction) * size +
            std::abs(cell.drift * guess.terms()(i, 1)));
  }

  /// On a sum of two values, with these factors.
  template <class Real>
  double effect(const CarriedNoise<Real>& a, Real a_factor, const CarriedNoise<Real>& b,
                Real b_factor) const {
    const Real by_cells = a.loads * a_factor + b.loads * b_factor;
    const Real by_parts = running_error * (a.variation * a_factor + b.variation * b_factor);
    return static_cast<double>(a.round_off * a_factor + b.round_off * b_factor +
                               (by_parts < by_cells ? by_parts : by_cells));
  }
};

/// The noise in a value that sums the loads of the cells crossed so far, each with its weight.
template <class Real>
struct CarriedNoise {
  CarriedNoise() = default;
  explicit CarriedNoise(const EndCondition& start)
      : round_off(start.error + epsilon * std::abs(start.value)) {}

  /// Across cell i, the weight goes from `before` to `after`.
  void add(const Noise& noise, std::size_t i, const Cell& cell, Real before, Real after) {
    const Real weight = std::max(std::abs(before), std::abs(after));
    round_off += weight * noise.round_off(i, cell);
    loads += weight * cell.load_gain * noise.load_errors[i];
    variation +=
        std::abs(before * cell.load_gain - last_weight) + std::abs(after - before) * cell.load_gain;
    last_weight = after * cell.load_gain;
  }

  void scale(Real factor) {
    for (Real* part : {&round_off, &loads, &variation}) *part *= std::abs(factor);
    last_weight *= factor;
  }

  Real round_off = 0;
  Real loads = 0;
  Real variation = 0;
  Real last_weight = 0;
};

}  // namespace primitiva::internal
