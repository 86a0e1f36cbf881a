#pragma once

#include <primitiva/driver.h>

#include "commands/inputs.h"

namespace primitiva::commands {

/// The options that state the problem of `solve` or `bench`, with their files read once.
class RequestReader {
public:
  /// The arguments must outlive it.
  RequestReader(const Arguments& arguments, Reply& reply);

  /// The problem, its source, its exact solution, and the options of its loads and its elements.
  SolveRequest read(const FormulaScope& scope) const;

  const FormulaScope& tables() const { return tables_; }
  /// That of the data's column, or else "x".
  const std::string& x_name() const { return x_name_; }

private:
  Interval domain(const FormulaScope& scope, std::optional<Interval> implied) const;
  Equations equations(const FormulaScope& scope) const;
  void read_linear(const FormulaScope& scope, SolveRequest& request) const;

  const Arguments& arguments_;
  FormulaScope tables_;
  SolveRequest common_;  ///< What does not depend on the parameters.
  std::string x_name_ = "x";
};

}  // namespace primitiva::commands
