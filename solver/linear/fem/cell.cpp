#include "solver/linear/fem/cell.h"

namespace primitiva::internal {

LinearCells::LinearCells(const Element& element, double a, double b, double c)
    : diffusion_(-a * element.stiffness[1][0]),
      convection_{b * element.convection[0][0], b * element.convection[1][0]},
      mass_{c * element.mass[0][0], c * element.mass[0][1], c * element.mass[1][0],
            c * element.mass[1][1]},
      test_{element.test_moments[1][0], element.test_moments[1][1]} {}

}  // namespace primitiva::internal
