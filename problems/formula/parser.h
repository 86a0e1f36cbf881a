#pragma once

#include <primitiva/formula.h>

#include "problems/formula/tabulated.h"
#include "problems/formula/tape.h"

namespace primitiva::internal {

inline constexpr std::size_t max_formula_length = 20'000;
inline constexpr unsigned max_formula_nesting = 200;

/// The names that a user has given a meaning.
struct Scope {
  Parameters values;
  std::map<std::string, std::shared_ptr<const Tabulated>, std::less<>> tables = {};
  unsigned n_variables = 1;  ///< Of x, y and z.
};

enum class Deltas { refused, allowed };

Tape parse_tape(std::string_view text, const Scope& scope, Deltas deltas = Deltas::refused);
/// The tape holds no delta.
Integrand integrand_of(Tape tape);
BoxIntegrand box_integrand_of(Tape tape, unsigned dimension);

/// The value of a formula without x. It may be infinite, but not NaN.
double parse_constant(std::string_view text, const Scope& scope = {});

/// Throws unless the name is a word that formulas do not already use.
void check_parameter_name(std::string_view name);

}  // namespace primitiva::internal
