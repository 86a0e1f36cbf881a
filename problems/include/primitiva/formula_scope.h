#pragma once

#include <primitiva/fit_family.h>
#include <primitiva/formula.h>
#include <primitiva/point_load.h>

namespace primitiva {

/// A source as its point loads, and the rest.
struct LoadedSource {
  Integrand spread;
  std::vector<PointLoad> point_loads;
};

/// Reads formulas that may name these parameters and tables. A mistake throws, with its place.
struct FormulaScope {
  /// Makes `name(x)` the broken line through two or more samples, whose x strictly ascends.
  void add_table(const std::string& name, std::vector<double> x, std::vector<double> f);
  /// Makes `name(x)` a bounded callable on a finite range. It is sampled here, and never again.
  void add_function(const std::string& name, const Integrand& f, Interval range);

  Integrand formula(std::string_view text) const;
  BoxIntegrand box_formula(std::string_view text, unsigned dimension) const;
  /// A formula in which `delta(x - a)`, times any factor, is a point load.
  LoadedSource source(std::string_view text) const;
  /// The value of a formula without x. It may be infinite, but not NaN.
  double number(std::string_view text) const;

  /// For `FamilyOptions::slices`, of a formula in x and the parameters.
  FamilySlices slices(std::string text, std::vector<Parameter> parameters) const;

  /// The message of an error and, if it is about a NaN, where the tables end.
  std::string explain(std::string message) const;

  Parameters values;
  FormulaTables tables;
};

/// Throws unless the name is a word that formulas do not already use.
void check_parameter_name(std::string_view name);

}  // namespace primitiva
