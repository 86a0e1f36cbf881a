#pragma once

#include "solver/system/discrete/scheme.h"

namespace primitiva::internal::typed {

/// What makes a steady row one implicit step of a diffusion: it gains weight · (u − before). The
/// weight has the size of the factor of u's highest derivative, so each unknown diffuses alike.
struct Inertia {
  /// Nothing unless the row is a typed equation of an even order. The step lasts `1 / rate` of the
  /// time in which a change diffuses across the mesh.
  static std::optional<Inertia> of(const CollocationScheme& scheme, std::size_t row,
                                   const Profile& before, double rate);

  Stencil values;  ///< Of u, at the row's points.
  /// At those points, cell by cell.
  std::vector<double> weights;
  std::vector<double> before;
};

}  // namespace primitiva::internal::typed
