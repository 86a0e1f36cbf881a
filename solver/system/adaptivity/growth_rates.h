#pragma once

#include <complex>

#include "solver/system/discrete/scheme.h"

namespace primitiva::internal::typed {

/// How the equations are frozen in a cell.
struct Freezing {
  double stiffness = 1;  ///< As in `Easing`.
  double t = 0;
  double growth = 0;  ///< Disturbances go as exp(growth · t).
  double place = 0;   ///< From -1 to 1.
};

/// The rates λ of the disturbances exp(λ x) that the frozen equations allow, each times the cell's
/// width. Empty if all are under `least`.
std::vector<std::complex<double>> rates_in(const System& system, const Profile& profile,
                                           std::size_t cell, Freezing freezing, double least);

/// Whether more disturbances grow fast in one direction across the cell than the conditions at that
/// end can hold down. A wide cell hides such growth, at any degree.
bool hides_growth(const System& system, const Profile& profile, std::size_t cell,
                  Freezing freezing = {});

}  // namespace primitiva::internal::typed
