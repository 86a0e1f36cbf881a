#pragma once

#include <primitiva/integrand.h>

#include <optional>
#include <string>

#include "integrators/partition/piece_fitter.h"
#include "integrators/structure.h"

namespace primitiva::internal {

/// The integrand, with a count of its evaluations.
class Source {
public:
  Source(const Integrand& f, const char* name) : f_(f), name_(name) {}

  /// `precisely` needs a structure.
  void sample(std::span<const double> x, std::span<double> values, bool precisely);
  double sample(double x, bool precisely);

  const Structure* structure() const { return f_.structure(); }
  const char* name() const { return name_; }
  std::size_t evaluations() const { return evaluations_; }

  /// Throws unless f is finite on both sides of x, at the distance `reach`.
  void require_isolated(double x, double reach);

private:
  const Integrand& f_;
  const char* name_;
  std::size_t evaluations_ = 0;
};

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
FittedPiece fit_piece(Source& source, const PieceFitter& fitter, Interval range, bool precisely);

}  // namespace primitiva::internal
