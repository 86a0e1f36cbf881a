#pragma once

#include <primitiva/driver.h>

#include "commands/options/arguments.h"
#include "commands/options/reply.h"

/// A result of `solve`, as JSON and as text.
namespace primitiva::commands {

/// At each of --times and at --until.
std::vector<EquationSolution> all_solutions(const SolveResult& result);

/// Its shortfall and its warnings.
void add_report(const SolveReport& report, Reply& reply);
void add_json(const Arguments& arguments, const SolveResult& result, Json& data);
std::string text_of(const Arguments& arguments, const SolveResult& result);

/// A rough bound on the error of u' at x, for the digits that are shown. An error that is a
/// polynomial on the cell can be no steeper; in narrow cells, half of u's digits are kept.
double slope_error(const Solution& u, double x);

}  // namespace primitiva::commands
