#pragma once

#include <primitiva/family.h>
#include <primitiva/formula_scope.h>

#include "commands/options/arguments.h"
#include "commands/options/reply.h"

/// --param and --table, which give names a meaning in the formulas.
namespace primitiva::commands {

inline constexpr std::size_t max_runs = 100'000;

/// The tables of samples, the name of the variable, and as definitions the parameters that are
/// complex.
FormulaScope read_tables(const Arguments& arguments, Reply& reply);

/// The same scope with other values.
FormulaScope with_values(FormulaScope scope, Parameters values);

/// Adds the tables that are callables, which may depend on the parameters.
FormulaScope with_functions(const Arguments& arguments, FormulaScope scope);

/// What the --param options say: NAME=V gives a value, and NAME=LO:HI a range.
struct Named {
  FormulaScope scope;
  std::vector<Parameter> ranges;
};

/// A value may use the tables, and the names before it. One from the command line replaces one from
/// a file.
Named read_named(const Arguments& arguments, FormulaScope tables, bool allow_ranges = false);

/// The same where NAME=LO:HI:N sweeps a name. It gives the swept `names`, of which the last changes
/// fastest, and all values of each of the `runs`.
void read_sweep(const Arguments& arguments, const FormulaScope& tables,
                std::vector<std::string>& names, std::vector<Parameters>& runs);

/// The result of `work`, whose errors say where the tables end if that may be their cause.
template <class Work>
auto explaining_tables(const FormulaScope& scope, const Work& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw Error(scope.explain(error.what()));
  }
}

}  // namespace primitiva::commands
