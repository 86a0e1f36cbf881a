#pragma once

#include <primitiva/equations.h>

#include "core/doubles.h"
#include "solver/field/piecewise_polynomial.h"

/// What both solvers return, behind `Solution` and `EquationSolution`.
namespace primitiva {
namespace internal {

/// Where no tolerance is asked for, as on a given mesh, an error under this share is `ok`.
inline constexpr double usable_share = 0.05;

/// One unknown function. Beyond the mesh of an infinite domain, it keeps its last value.
struct Field {
  static const Field& of(const Solution& solution) { return *solution.field_; }

  static void replace_report(Solution& solution, SolveReport report) {
    solution.report_ = std::move(report);
  }

  bool grows() const { return std::isfinite(grows_beyond); }

  PiecewisePolynomial u;
  Interval domain = u.mesh().domain();
  unsigned element_degree = u.degree();
  /// If it has no limit at an infinite end: its size in the inner part of the domain.
  double grows_beyond = infinity;
  /// Where a solver has them as unknowns of their own, which meet a condition exactly.
  std::optional<std::array<double, 2>> end_slopes;
};

inline const PiecewisePolynomial& polynomial_of(const Solution& solution) {
  return Field::of(solution).u;
}

}  // namespace internal

struct EquationSolution::Data {
  static const Data& of(const EquationSolution& solution) { return *solution.data_; }

  std::vector<std::string> names;  ///< Of the functions.
  std::vector<Solution> functions;
  std::vector<Constant> constants;
  std::function<std::vector<Flux>(std::span<const double> x)> fluxes;
  SolveReport report;
  double time = 0;
  std::vector<Constant> reports = {};
  std::string variable = "x";
};

}  // namespace primitiva
