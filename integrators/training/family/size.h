#pragma once

#include "integrators/training/family/x_axis.h"

namespace primitiva::internal {

/// exp(Σ g_j(p_j)), which takes most of the change in ∫|f| out of a family, so that an even error
/// in what is left is an even relative error. Between two knots, g_j is a quartic through the
/// logarithm along a line. The members must outlive it.
class Size {
public:
  Size(const Members& members, const XAxis& x_axis);

  double log(std::size_t j, double value) const;
  double operator()(const Point& point) const;

private:
  const Members& members_;
  std::vector<std::vector<Polynomial>> logs_;  ///< By parameter, then step.
};

}  // namespace primitiva::internal
