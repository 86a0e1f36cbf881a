#pragma once

#include <primitiva/problem.h>

#include <functional>

#include "problems/equations/relation.h"
#include "problems/equations/statement.h"

namespace primitiva::internal::typed {

struct Unknown {
  enum class Kind {
    function,
    constant,
    flux,  ///< What stands under a prime, or a running integral.
    /// A constant that carries a value: from one periodic end to the other, from a point to the
    /// rest of the domain, or from an inner condition to the ends.
    link,
  };

  std::string name;
  Kind kind = Kind::function;
  /// Of its highest derivative. The lower ones are its states, which are continuous; a constant is
  /// one state.
  unsigned order = 0;
  unsigned spare_order = 0;  ///< How many more derivatives it would have without the fluxes.
  bool evolves = false;      ///< It bears `_t`.
  /// If a flow carries it and nothing diffuses it: 1 for rightward, and -1 for leftward.
  int drift = 0;
  std::optional<Tape> start;      ///< Its initial value, guess or starting value.
  bool is_given_a_value = false;  ///< A condition on it alone rules out that it is 0 throughout.

  bool is_hidden = false;        ///< It is the velocity of another unknown, and no result.
  std::optional<unsigned> twin;  ///< The other part of a complex one. The two have one size.

  bool varies() const { return kind == Kind::function || kind == Kind::flux; }
  bool is_named() const { return kind == Kind::function || kind == Kind::constant; }
};

/// relation = source.
struct Row {
  Relation relation;
  std::optional<Tape> source;  ///< In x and t.
  unsigned depth = 0;          ///< How many primes stood over it.
  unsigned partner = 0;        ///< An unknown whose highest derivative it holds.
  bool is_implicit = false;    ///< It is not linear in that derivative.
  bool may_switch = false;     ///< It jumps as an unknown changes.
};

/// What happens to a state at an inner node.
struct Jump {
  enum class Role {
    load,       ///< It rises by `size`.
    condition,  ///< The same for a link that is 0 at both ends, so `size` must be 0.
    interface,  ///< It is free, and `size` must be 0.
  };

  double position = 0;
  unsigned unknown = 0;
  unsigned order = 0;
  Relation size;
  std::optional<Tape> path;  ///< If it moves, its position as a formula of t.
  Role role = Role::load;
};

/// How a `Number` is read off a solution.
struct Measure {
  Relation formula;
  std::optional<double> position;
  int side = 0;
};

/// A formula of t and of numbers. The unknown k of its relation is measure k.
struct Quantity {
  std::string name;
  Relation formula;
  std::vector<Measure> measures;
};

/// α u'' + β u' + γ u = source, as `solve_adaptively` takes it.
struct LinearForm {
  Problem problem;  ///< Without its source.
  Tape source;      ///< It may hold deltas.
};

/// Typed equations, checked and ready for a solver.
struct System {
  std::vector<double> jump_positions() const {
    std::vector<double> positions;
    for (const Jump& jump : jumps)
      if (!jump.path) positions.push_back(jump.position);
    return positions;
  }

  Interval domain;
  bool has_time = false;
  bool is_periodic = false;
  /// In time, all that evolves is smooth across a node, so the equations hold on a mesh that moves.
  bool may_move = false;
  bool is_transport = false;      ///< It is one linear equation of the first order, in time.
  bool is_linear = true;          ///< With its conditions, so that it has no branches.
  std::vector<Unknown> unknowns;  ///< The functions come first, and then the constants.
  std::size_t n_functions = 0;
  std::size_t n_named = 0;  ///< With the constants.
  std::size_t first_flux = 0;
  std::string variable = "x";
  bool is_complex = false;
  std::vector<Row> rows;
  /// Each is 0 at its end. Together they are as many as the states.
  std::vector<Relation> left;
  std::vector<Relation> right;
  std::vector<Jump> jumps;  ///< By ascending position, and then those that move.
  /// The links that are numbers, each after those that it needs.
  std::vector<std::pair<unsigned, Measure>> numbers;
  std::vector<Quantity> reports;
  std::optional<Quantity> stop;  ///< Its formula is the gap of `Formulas::Stop`.
  bool stops_at_equality = true;
  /// Of the first unknown: its last derivative but one, times the factor of its last.
  Relation flux;
  /// The equations as typed, with their primes worked out. Only a problem in time or of modes has
  /// them.
  std::vector<Relation> expanded;
  /// It is one equation of transport, without one upwind side. Only `with_viscosity` can be solved.
  bool flows_both_ways = false;
  /// For that, and for nonlinear transport or diffusion: the same with this diffusivity added.
  std::function<System(double)> with_viscosity;
  std::optional<LinearForm> linear;  ///< If the problem has that form.
  std::vector<std::string> warnings;
};

/// Throws, with the cause, unless the statement poses a problem.
System system_of(const Statement& statement, const Scope& scope);

/// If the statement has one unknown constant, and one condition that only fixes the size of a
/// solution: the same without that condition, and with the constant as its eigenvalue.
std::optional<System> eigenproblem_of(Statement statement, const Scope& scope);

}  // namespace primitiva::internal::typed
