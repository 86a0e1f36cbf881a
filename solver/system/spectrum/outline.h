#pragma once

#include "solver/system/spectrum/local_waves.h"

namespace primitiva::internal::typed {

/// What the shortest and the longest waves show of a spectrum, before any mesh is made.
struct SpectrumOutline {
  SpectrumOutline(const Pencil& pencil, Interval range);

  /// Whether the eigenvalues pile up at this value, or fill a line through it.
  bool is_at_a_limit(Complex value) const;

  /// In which the real parts run, away from the first. Empty if there is no first.
  std::optional<double> direction;
  double scale = 1;  ///< Of the first values.
  /// Finite values that short waves tend to, at places across the range.
  std::vector<Complex> limits;
  double limit_spacing = 0;
};

}  // namespace primitiva::internal::typed
