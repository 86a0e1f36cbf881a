#pragma once

#include <optional>
#include <string>

#include "integrators/integrand/sampler.h"
#include "integrators/piecewise/pieces/piece_fitter.h"

namespace primitiva::internal {

struct FittedPiece {
  Interval range;
  PieceWeights n1{};
  PieceWeights n2{};
  Polynomial polynomial{};
  double integral = 0;
  double magnitude = 0;  ///< ∫|f|, from the samples.
  double peak = 0;       ///< The largest |f| sampled.
  double error = 0;      ///< Estimates ∫|f − fit|.
  double worst_x = 0;    ///< The sample that is fitted worst, or at which f is not finite.
  double worst_misfit = 0;
  bool precise = false;  ///< Sampled in quadruple precision.

  double operator()(double x) const;
};

/// Trains one piece and checks it on fresh points. The error is infinite if a sample is.
FittedPiece fit_piece(Sampler& source, const PieceFitter& fitter, Interval range, bool precisely);

}  // namespace primitiva::internal
