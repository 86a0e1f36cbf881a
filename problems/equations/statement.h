#pragma once

#include "problems/equations/jet.h"

/// Typed equations as text, and as the formulas that the text stands for.
namespace primitiva::internal::typed {

inline constexpr std::size_t max_equations = 20;
inline constexpr std::size_t max_constants = 10;

struct Line {
  std::string text;
  std::string origin;  ///< A message about the text starts with this.
};

struct Statement {
  std::vector<Line> equations;
  std::vector<Line> left;
  std::vector<Line> right;
  std::vector<Line> guesses;
  std::vector<Line> initial;
  /// Constants to be found, with their starting values.
  std::vector<std::pair<std::string, double>> constants;
  Interval domain;
  bool is_periodic = false;
  bool has_time = false;
  bool may_be_linear = true;  ///< If it has the linear solver's form, nothing else is made of it.
};

/// A statement as nodes. Each equation and condition says that its node is 0.
struct Formulas {
  std::vector<std::string> names;  ///< Of the functions, and then of the constants.
  std::size_t n_functions = 0;
  std::vector<std::array<Algebra::Id, 2>> equations;  ///< Here, that its two sides are equal.
  std::vector<Algebra::Id> left;
  std::vector<Algebra::Id> right;
  /// For each function, its initial value or else its guess, as a formula in x.
  std::vector<std::optional<Algebra::Id>> starts;
};

/// Throws with a message that points at a mistake.
Formulas read_statement(const Statement& statement, const Scope& scope, Algebra& algebra);

}  // namespace primitiva::internal::typed
