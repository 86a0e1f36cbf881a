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

}  // namespace primitiva::commands
