#pragma once

#include <array>
#include <vector>

#include "core/legendre.h"

namespace primitiva::internal {

/// The error estimate solves two degrees above the highest that users can ask for.
inline constexpr unsigned max_solved_degree = 10;

/// Throws unless users can ask for it.
void check_degree(unsigned degree);

/// One number for each trial function, then one for the load.
using Row = std::array<double, max_solved_degree + 2>;
/// One row for each test function.
using LocalMatrix = std::array<Row, max_solved_degree + 1>;

enum class Scheme {
  galerkin,   ///< Tests with the bubbles, then 1, then 1 − ξ.
  from_left,  ///< For first-order problems: tests with the Legendre polynomials below the degree.
  from_right,  ///< The same, with ξ − 1 in place of ξ, so that the constant is u at the right end.
};

/// Tables on the reference cell 0 ≤ ξ ≤ 1, from deal.II's `FE_Q` and `QGauss`. The trial functions
/// are the degree − 1 bubbles, then ξ, then 1. With u's rise across a cell as an unknown of its
/// own, nothing cancels however small the cell is.
struct Element {
  /// Made once for each degree and scheme.
  static const Element& get(unsigned degree, Scheme scheme);

  struct Point {
    double xi = 0;
    double weight = 0;
    Row trial{};
    Row trial_slope{};
    Row test{};
    Row test_slope{};
    LegendreArray legendre{};  ///< (2k + 1) P_k, which turns moments into values.
  };

  unsigned degree = 0;
  unsigned n_tests = 0;
  unsigned n_interior = 0;  ///< The leading unknowns, which a cell's own equations determine.
  std::vector<Point> points;
  LocalMatrix stiffness{};     ///< ∫ u' v'
  LocalMatrix convection{};    ///< ∫ u' v
  LocalMatrix mass{};          ///< ∫ u v
  LocalMatrix test_moments{};  ///< Each test function's Legendre coefficients.
  LocalMatrix bubble_modes{};  ///< Each bubble's coefficients of P_k − P_{k−2}, at index k.
};

}  // namespace primitiva::internal
