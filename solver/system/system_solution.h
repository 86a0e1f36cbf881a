#pragma once

#include <primitiva/solution.h>

#include <filesystem>

#include "solver/field/summary.h"
#include "solver/system/adaptivity/error_scales.h"
#include "solver/system/discrete/sources.h"

namespace primitiva::internal::typed {

/// The flux just left and just right of a point.
struct Flux {
  double left = 0;
  double right = 0;
  double error = 0;
};

/// The solution of typed equations, at one time if they have one.
struct SystemSolution {
  /// Throws outside the domain, and far out where the unknown grows without bound.
  double at(unsigned unknown, unsigned order, double x) const;
  Flux flux_at(double x) const;
  /// For an error of the first unknown that the comparison may share, and that has the unknown's
  /// shape.
  void widen_flux_errors();
  /// Its integral is NaN on an infinite domain, and an extreme is infinite where it keeps growing.
  Summary summary(unsigned unknown) const;
  /// Roughly, as a share of the unknowns' sizes. The other has the same unknowns.
  double change_from(const SystemSolution& other) const;
  /// The nodes, and even steps between them.
  std::vector<double> trace() const;

  /// x, and each function with its derivative. An earlier file stays whole if this fails.
  void write(const std::filesystem::path& path, bool as_vtu) const;
  /// The names of those columns but x, and the values in them.
  std::vector<std::string> columns() const;
  void fill_columns(double x, std::span<double> values) const;

  std::shared_ptr<const System> system;
  Profile profile;
  Profile
      comparison;  ///< On another mesh and of another degree; the errors are the distance from it.
  ErrorScales error_scales;
  std::vector<double> errors;  ///< For each unknown.
  SolveReport report;          ///< Its estimate is that of the first unknown.
  unsigned iterations = 0;
  double t = 0;
  std::vector<std::string> warnings;
  double shared_flux_error = 0;
};

}  // namespace primitiva::internal::typed
