#pragma once

#include "integrators/models/box/box_weights.h"

namespace primitiva::internal {

/// Σ C X Y Z over one to three axes, with each mode as polynomials. It shares the model's.
struct Factors {
  Box box;
  std::array<std::vector<const Expansion*>, 3> modes;
  std::span<const BoxWeights::Term> terms;
  double scale = 0;  ///< ∫|f|, from below.
  /// The modes that no model holds.
  std::shared_ptr<const std::vector<Expansion>> own_modes;

  unsigned dimension() const { return static_cast<unsigned>(box.size()); }
};

/// The model must outlive them.
Factors factors_of(const BoxWeights& model);

/// The mean of the source while it moves along one of its axes by `distance`. Each mode along that
/// axis becomes (N1(x) − N1(x − distance)) / distance. Nothing if a mode has a cap with more than
/// this share of its mass, as that difference is then no polynomial.
std::optional<Factors> swept(const Factors& still, unsigned axis, double distance,
                             double negligible_share);

}  // namespace primitiva::internal
