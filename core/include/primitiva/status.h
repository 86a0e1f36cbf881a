#pragma once

#include <stdexcept>

namespace primitiva {

/// How far a result can be trusted. Where there is no result at all, `Error` is thrown.
enum class Status {
  ok,          ///< The result holds to its tolerance.
  inaccurate,  ///< The result is the best that was found; its report says what fell short.
};

/// Why a fit or a solve stopped where it did. Later releases may add reasons.
enum class StopReason {
  reached,         ///< The tolerance holds. Any other reason comes with `Status::inaccurate`.
  budget,          ///< The pieces, seconds, unknowns or rounds of refinement ran out.
  round_off,       ///< Rounding in f or in x limits the fit.
  slow_end,        ///< f settles too slowly towards a singular point or infinity.
  noisy_data,      ///< The samples are too noisy or too sparse.
  recipe,          ///< The recipe's networks came no closer.
  coarse_mesh,     ///< The mesh that was given is too coarse.
  rough_solution,  ///< u is too rough for the narrowest cells that doubles allow.
  load_errors,     ///< The equation amplifies the loads' errors and round-off, on any mesh.
};

/// Bad input, a divergent integral or a problem without a unique solution. `what()` is the cause.
class Error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

}  // namespace primitiva
