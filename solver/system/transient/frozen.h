#pragma once

#include <complex>

#include "solver/system/discrete/scheme.h"

namespace primitiva::internal::typed {

/// The equations as typed, linearised in the middle of each cell. They say how a small wave
/// exp(i k x) would change there. The scheme must outlive it.
class FrozenEquations {
public:
  struct Spectrum {
    double growth = 0;   ///< The fastest, or 0.
    double swing = 0;    ///< The fastest oscillation that decays more slowly than it turns.
    double largest = 0;  ///< Of any rate.
    std::complex<double> growing;  ///< The largest that grows.
  };

  explicit FrozenEquations(const CollocationScheme& scheme);

  /// `rates` has each function's derivative by t in each cell, or is empty.
  void freeze(const Profile& profile, std::span<const Powers> powers, double t,
              std::span<const double> rates);

  Spectrum spectrum(std::size_t cell, double k);
  /// For each function, how fast its own equation damps the wave; 0 if it has no rate.
  void damping(std::size_t cell, double k, double* rates);

  /// At which a single equation carries its unknown.
  double speed(std::size_t cell) { return find_flow(cell, 1) ? -given_[0].imag() : 0; }

  double fastest_speed(const Profile& profile);
  /// A cell in which disturbances grow the faster the finer they are.
  std::optional<std::size_t> unbounded_growth(const Profile& profile, double until);
  /// Throws if there is one, or an end has conditions for what leaves through it. The profile is
  /// that which was frozen.
  void check_well_posed(const Profile& profile, double t, double until);

private:
  /// Leaves the derivatives of the rates by the values in `given_`. False if there are none.
  bool find_flow(std::size_t cell, double k);

  const System& system_;
  std::vector<std::vector<Stencil>> stencils_;  ///< For each equation and jet.
  std::vector<std::vector<double>> slopes_;     ///< For each equation, by jet and then by cell.
  std::size_t n_cells_ = 0;
  std::vector<std::complex<double>> solved_for_;
  std::vector<std::complex<double>> given_;
  std::vector<double> inputs_;
};

/// What the shortest waves do, across the domain at the start.
struct ShortWaves {
  static ShortWaves of(const System& system, Interval range, double until);

  double speed = 0;        ///< The fastest of those that travel rather than decay.
  double diffusivity = 0;  ///< The largest.
};

}  // namespace primitiva::internal::typed
