#pragma once

#include <primitiva/fit_family.h>
#include <primitiva/formula.h>
#include <primitiva/point_load.h>

#include <complex>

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

  /// Makes the table `name` complex, with the table `imaginary`, whose own name is then free again.
  void join_tables(const std::string& name, const std::string& imaginary);

  Integrand formula(std::string_view text) const;
  /// Of a formula that may hold i: its real part, and then its imaginary one if it is complex.
  std::vector<Integrand> parts(std::string_view text) const;
  std::complex<double> complex_number(std::string_view text) const;
  /// Whether it names i, or one of the `definitions`.
  bool may_be_complex(std::string_view text) const;
  BoxIntegrand box_formula(std::string_view text, unsigned dimension) const;
  /// A formula in which `delta(x - a)`, times any factor, is a point load.
  LoadedSource source(std::string_view text) const;
  /// The value of a formula without x. It may be infinite, but not NaN.
  double number(std::string_view text) const;

  /// For `FamilyOptions::slices`, of one of the `parts` of a formula in x and the parameters.
  FamilySlices slices(std::string text, std::vector<Parameter> parameters,
                      std::size_t which = 0) const;

  /// The message of an error and, if it is about a NaN, where the tables end.
  std::string explain(std::string message) const;

  Parameters values;
  FormulaTables tables;
  /// Names for formulas, such as complex constants. Each may hold those before it.
  using Definition = std::pair<std::string, std::string>;
  std::vector<Definition> definitions = {};
  std::string variable = {};  ///< If it is not empty, it stands in the place of x.
};

/// Throws unless the name is a word that formulas do not already use.
void check_parameter_name(std::string_view name);

}  // namespace primitiva
