#pragma once

#include "integrators/piecewise/ends/ladder.h"

/// What a formula's bounds and phases show of an oscillation far beyond the pieces that are fitted.
namespace primitiva::internal {

/// The first level from which the envelope follows one power law, hides no feature and has no beat
/// or stationary phase still to come, so that nothing deeper can change the limit. Levels with less
/// than the `negligible` mass are passed over.
int first_steady_level(const Structure& structure, const Ladder& ladder, double negligible);

/// The level after the last at which the formula may be singular, among the first `n_levels`.
int first_regular_level(const Structure& structure, const Ladder& ladder, int n_levels);

/// The first level that holds a period of some wave; 0 if there is none.
int first_swinging_level(const Structure& structure, const Ladder& ladder);

/// Whether a phase quickens more in the end than at `level`, which may yet damp the swing.
bool has_chirp_ahead(const Structure& structure, const Ladder& ladder, double level);

/// By what factor the envelope grows faster from level to level in the end than at `level`. It is 1
/// if a logarithm is left to damp it.
double envelope_speedup(const Structure& structure, const Ladder& ladder, double level);

}  // namespace primitiva::internal
