#pragma once

#include "solver/system/discrete/discretisation.h"

namespace primitiva::internal::typed {

enum class Verdict {
  converged,
  diverged,   ///< No step, however short, came closer.
  stalled,    ///< The same, but the steps had become small.
  singular,   ///< The linearised problem has no unique solution.
  undefined,  ///< The equations are not finite at the start.
  too_fine,   ///< The cells or the work ran out.
  too_rough,  ///< A cell that cannot be cut is too coarse.
  spurious,   ///< Only the discrete equations hold.
};

/// The work of a whole solve.
struct Effort {
  /// A residual and a solve, and perhaps a Jacobian.
  void count(const Discretisation& discrete, bool factorises);

  unsigned iterations = 0;
  double operations = 0;  ///< Roughly, so that a limit on it does not depend on the machine.
};

/// Gives both parts of a complex unknown the larger of their sizes.
void share_sizes(const System& system, std::span<double> sizes);
/// The largest size of each unknown in a vector of a mesh's numbers, as far as the probes show it.
std::vector<double> sizes_of(const CollocationScheme& scheme, std::span<const double> nodes,
                             std::span<const double> values);

/// For each unknown, how far errors of up to `bounds` in the discrete equations move it.
std::vector<double> response_to(const Discretisation& discrete, std::span<const double> bounds,
                                bool with_even_signs);
/// The same for round-off.
std::vector<double> round_off_of(const Discretisation& discrete);

/// Damped Newton's method, with Deuflhard's affine-invariant test of each step. It converges when
/// no unknown would move by more than `tolerance` times its size, or by more than round-off. Even
/// if it does not, `values` ends as the last iterate.
Verdict newton(Discretisation& discrete, std::vector<double>& values, double tolerance,
               Effort& effort);

}  // namespace primitiva::internal::typed
