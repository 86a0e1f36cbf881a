#pragma once

#include "integrators/piecewise/expansion/expansion.h"

namespace primitiva::internal {

/// From the piece's left end to x.
double integral_within(const PolynomialPiece& piece, double x);

/// The integral of an expansion from its left end.
class Primitive {
public:
  explicit Primitive(Expansion expansion);

  double operator()(double x) const;

private:
  Expansion expansion_;
  std::vector<double> before_;  ///< The integral up to each piece.
};

}  // namespace primitiva::internal
