#pragma once

#include "integrators/piecewise/ends/end_samples.h"

/// What a formula's bounds and phases show of an oscillation far beyond the pieces that are fitted.
namespace primitiva::internal {

/// The first level from which the envelope follows one power law, hides no feature and has no beat
/// or stationary phase still to come, so that nothing deeper can change the limit. Levels with less
/// than the `negligible` mass are passed over.
int first_steady_level(const Structure& structure, const EndSamples& end_samples,
                       double negligible);

/// The level after the last at which the formula may be singular, among the first `n_levels`.
int first_regular_level(const Structure& structure, const EndSamples& end_samples, int n_levels);

/// The first level that holds a period of some wave; 0 if there is none.
int first_swinging_level(const Structure& structure, const EndSamples& end_samples);

/// What becomes of the partial integrals in the end. Where a logarithm decides, neither is said of
/// the swing.
struct Outlook {
  bool mean_stays = false;   ///< ∫|f| is as large in each level as in the one before.
  bool swing_stays = false;  ///< So is the integral of a single wave.
  bool swing_fades = false;  ///< That falls as a power.
};

Outlook outlook_of(const Structure& structure, const EndSamples& end_samples);

}  // namespace primitiva::internal
