#pragma once

#include <primitiva/weights.h>
#include <vector>
#include "integrators/piecewise/pieces/fitted_piece.h"

namespace primitiva::internal {

/// Pieces and caps that tile some ranges.
struct Tiling {
  std::vector<FittedPiece> pieces;
  std::vector<Cap> caps;
  double integral = 0;
  double magnitude = 0;
  double error = 0;
  bool conditional = false;  ///< ∫|f| is infinite.
  bool precise = false;      ///< Some piece needed quadruple precision.

  void add(const FittedPiece& piece);
  void add(const Cap& cap);
  void add(const Tiling& other);
};

}  // namespace primitiva::internal
