#pragma once

#include "integrators/piecewise/expansion/expansion.h"

namespace primitiva::internal {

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
