#pragma once

#include <primitiva/fit.h>
#include <primitiva/solution.h>

#include "problems/equations/pencil.h"
#include "solver/system/space/profile.h"

namespace primitiva::internal::typed {

struct SpectrumOptions {
  std::size_t n_modes = 1;
  std::optional<std::complex<double>> near;
  /// Relative to each eigenvalue, or to the gap to the next if that is larger.
  double tolerance = 1e-8;
  std::vector<double> breaks;
  std::vector<double> points;  ///< Where the modes will be looked at.
  Progress progress;
};

struct Spectrum {
  struct Mode {
    std::complex<double> eigenvalue;
    double error = 0;
    double gap = 0;  ///< To the next eigenvalue that differs.
    /// The real part, and any imaginary one, normalised. All modes have one mesh.
    std::vector<Profile> parts;
    double shape_error = 0;  ///< As a share of its size.
  };

  std::vector<Mode> modes;  ///< By rising real part, or falling where it has no least.
  SolveReport report;
};

/// The first modes, or those nearest to a value. The status is `ok` only if each eigenvalue
/// persists on a finer mesh at a higher degree. Where fewer exist, a warning says so. Throws if
/// none does.
Spectrum solve_spectrum(const Pencil& pencil, const SpectrumOptions& options);

}  // namespace primitiva::internal::typed
