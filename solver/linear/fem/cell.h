#pragma once

#include "solver/linear/fem/element.h"

namespace primitiva::internal {

/// One cell's equations once its bubbles are eliminated. With u its left value, d its rise and
/// q = a u' the flux, a Galerkin cell says
///   q_left  = stiffness · d + left_reaction · u − left_load,
///   q_right = (stiffness − drift) · d − (reaction − left_reaction) · (u + d) + load − left_load,
/// and a marching cell says d = load − reaction · u, with u the value at the end it starts from.
struct Cell {
  double stiffness = 0;
  double drift = 0;
  double reaction = 0;
  double left_reaction = 0;
  double load = 0;
  double left_load = 0;
  double load_gain = 1;  ///< By how much an error in a moment is multiplied in `load`.
};

/// From the rows of the tests 1 and 1 − ξ, each as its entries for d, for u and for the load.
inline Cell galerkin_cell(std::array<double, 3> whole, std::array<double, 3> left) {
  return {.stiffness = left[0],
          .drift = whole[0] - (whole[1] - left[1]),
          .reaction = whole[1],
          .left_reaction = left[1],
          .load = whole[2],
          .left_load = left[2]};
}

/// Linear Galerkin cells with constant coefficients, ten times faster than by the general assembly.
class LinearCells {
public:
  LinearCells(const Element& element, double a, double b, double c)
      : diffusion_(-a * element.stiffness[1][0]),
        convection_{b * element.convection[0][0], b * element.convection[1][0]},
        mass_{c * element.mass[0][0], c * element.mass[0][1], c * element.mass[1][0],
              c * element.mass[1][1]},
        test_{element.test_moments[1][0], element.test_moments[1][1]} {}

  /// The cell of width h whose moments are m0 and m1.
  Cell operator()(double h, double m0, double m1) const {
    return galerkin_cell({convection_[0] + mass_[0] * h, mass_[1] * h, m0},
                         {diffusion_ / h + convection_[1] + mass_[2] * h, mass_[3] * h,
                          test_[0] * m0 + test_[1] * m1});
  }

private:
  double diffusion_;
  std::array<double, 2> convection_;
  std::array<double, 4> mass_;
  std::array<double, 2> test_;
};

}  // namespace primitiva::internal
