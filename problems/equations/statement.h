#pragma once

#include <primitiva/status.h>

#include <complex>

#include "problems/equations/jet.h"

/// Typed equations as text, and as the formulas that the text stands for.
namespace primitiva::internal::typed {

inline constexpr std::size_t max_functions = 20;
inline constexpr std::size_t max_equations = 60;
inline constexpr std::size_t max_constants = 10;
inline constexpr std::size_t max_definitions = 200;
inline constexpr std::size_t max_reports = 50;
inline constexpr std::size_t max_numbers = 200;

/// For messages, as in "2 conditions".
std::string counted(std::size_t count, std::string_view noun);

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
  std::vector<std::pair<std::string, std::complex<double>>> constants;
  Interval domain;
  bool is_periodic = false;
  bool has_time = false;
  bool may_be_linear = true;  ///< If it has the linear solver's form, nothing else is made of it.
  std::string variable = "x";
  std::vector<Line> definitions;  ///< Each is NAME = FORMULA, as is a report.
  std::vector<Line> reports;
  std::optional<Line> stop;
  /// If it is not empty, this name takes the axis of t, and a complex problem is not split.
  std::string eigenvalue;
};

/// A formula's value at a point, or else its integral over the domain.
struct Number {
  Algebra::Id formula = 0;
  std::optional<double> position;
  int side = 0;  ///< 1 for just right of the point, -1 for just left, and 0 for their mean.

  bool operator==(const Number&) const = default;
};

/// In a formula, number k is the unknown `first_number` + k.
inline constexpr unsigned first_number = 1000;

/// A statement as real nodes. Each equation and condition says that its node is 0. In a complex
/// problem, each unknown, equation and number is followed by its imaginary part.
struct Formulas {
  using Id = Algebra::Id;

  struct Name {
    std::string text;
    bool is_hidden = false;  ///< It stands for the rate of another, in a problem of second order.
    /// Its initial value, guess or starting value, as a formula in x.
    std::optional<Id> start;
  };
  struct Equation {
    std::array<Id, 2> sides{};  ///< They are equal.
    /// What stands under `_t`, on the left less on the right, if that is not linear.
    std::optional<Id> content;
  };
  /// An equation that holds no function outside a number.
  struct OfNumbers {
    Id formula = 0;
    std::vector<std::size_t> numbers;  ///< As it was typed, so also those whose factor is 0.
  };
  struct Report {
    std::string name;
    Id formula = 0;
  };
  struct Stop {
    Id gap = 0;  ///< It is 0 where an equality holds, and positive where an inequality does.
    bool is_equality = true;
  };

  std::vector<Name> names;  ///< Of the functions, and then of the constants.
  std::size_t n_functions = 0;
  bool is_complex = false;
  std::vector<Equation> equations;
  std::vector<OfNumbers> of_numbers;
  std::vector<Id> left;
  std::vector<Id> right;
  std::array<bool, 2> is_bounded{};  ///< At the left end, and at the right one.
  std::vector<Number> numbers;
  std::vector<Report> reports;
  std::optional<Stop> stop;
  std::vector<std::string> warnings;
};

/// Throws with a message that points at a mistake.
Formulas read_statement(const Statement& statement, const Scope& scope, Algebra& algebra);

}  // namespace primitiva::internal::typed
