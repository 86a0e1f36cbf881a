#pragma once

#include <primitiva/family.h>

#include "cli/arguments.h"
#include "cli/reply.h"
#include "problems/formula/parser.h"

/// --param and --table, which give names a meaning in the formulas.
namespace primitiva::cli {

using internal::Scope;

inline constexpr std::size_t max_runs = 100'000;

/// The tables alone.
Scope read_tables(const Arguments& arguments, Reply& reply);

/// What the --param options say: NAME=V gives a value, and NAME=LO:HI a range.
struct Named {
  Scope scope;
  std::vector<Parameter> ranges;
};

/// A value may use the tables, and the names before it. One from the command line replaces one from
/// a file.
Named read_named(const Arguments& arguments, Scope tables, bool allow_ranges = false);

/// The same where NAME=LO:HI:N sweeps a name.
struct ParameterSweep {
  std::vector<std::string> names;  ///< Those that are swept; the last changes fastest.
  std::vector<Scope> runs;
};
ParameterSweep read_sweep(const Arguments& arguments, const Scope& tables);

/// A value for each of the family's parameters. Throws if one is missing.
std::vector<double> point_in(const Family& family, const Parameters& values);

/// The message, and if it is about a NaN, where the tables end.
std::string with_table_ranges(std::string message, const Scope& scope);

/// The result of `work`, whose errors get that addition.
template <class Work>
auto explaining_tables(const Scope& scope, const Work& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw Error(with_table_ranges(error.what(), scope));
  }
}

}  // namespace primitiva::cli
