#pragma once

#include <primitiva/formula_scope.h>

#include "integrators/integrand/box_structure.h"
#include "problems/formula/builder.h"
#include "problems/formula/tabulated.h"

namespace primitiva::internal {

inline constexpr std::size_t max_formula_length = 20'000;
inline constexpr unsigned max_formula_nesting = 200;
inline constexpr unsigned max_derivative = 4;

/// The names that a user has given a meaning.
struct Scope {
  Parameters values;
  FormulaTables tables = {};
  unsigned n_variables = 1;
  std::array<const char*, 3> variables = axis_names;
  std::map<std::string, Tape, std::less<>> formulas = {};  ///< In x.
  std::string variable = {};  ///< If it is not empty, it stands in the place of x.
};

/// Its definitions become formulas.
Scope scope_of(const FormulaScope& scope);

/// The key of a complex table's imaginary part.
inline std::string imaginary_table(std::string_view name) {
  return "im(" + std::string(name) + ")";
}
/// A table, or else its derivative, at the argument.
TapeBuilder::Id call_table(TapeBuilder& builder, const Scope& scope, std::string_view name,
                           TapeBuilder::Id argument, bool is_slope);

enum class Deltas { refused, allowed };

/// Throws if the formula is complex.
Tape parse_tape(std::string_view text, const Scope& scope, Deltas deltas = Deltas::refused);
/// The real part, and the imaginary one unless the formula is real by its form.
std::vector<Tape> parse_parts(std::string_view text, const Scope& scope,
                              Deltas deltas = Deltas::refused);

class Scanner;

/// The further names of a typed equation.
class Vocabulary {
public:
  using Id = TapeBuilder::Id;

  virtual ~Vocabulary() = default;

  /// What `word` stands for, if it is one of them. It has just been taken from `text`, where it
  /// began at `start`. `formula` reads the formula that comes next, as inside a bracket.
  virtual std::optional<Id> read(std::string_view word, std::size_t start, Scanner& text,
                                 const std::function<Id()>& formula) = 0;
  /// The value with the derivatives that follow it in `text`.
  virtual Id differentiated(Id value, Scanner& /*text*/) { return value; }
  /// What to add to the message about a name that means nothing.
  virtual std::string hint(std::string_view word) const = 0;
};

/// One formula, or two with '=' between them, in which a prime differentiates.
std::vector<TapeBuilder::Id> parse_sides(std::string_view text, const Scope& scope,
                                         Vocabulary& vocabulary, TapeBuilder& builder);

/// The tape holds no delta.
Integrand integrand_of(Tape tape);
/// Nothing for a callable.
std::optional<Tape> tape_of(const Integrand& f);
BoxIntegrand box_integrand_of(Tape tape, unsigned dimension);

/// The value of a formula without x. It may be infinite, but not NaN.
double parse_constant(std::string_view text, const Scope& scope = {});

}  // namespace primitiva::internal
