#pragma once

#include "problems/equations/system.h"

namespace primitiva::internal::typed {

/// The equations of a system whose eigenvalue λ has the axis of t, as sums of (a − λ b) times a
/// jet.
struct Pencil {
  struct Term {
    Jet jet;
    std::array<Tape, 4> factors;  ///< In x: the real and the imaginary part of a, and those of b.
  };
  using Sum = std::vector<Term>;

  /// Throws, with the cause, unless the system has this form.
  Pencil(std::shared_ptr<const System> own_system, const std::string& eigenvalue);

  /// How many of the rows hold the eigenvalue.
  std::ptrdiff_t n_massive_rows() const;

  std::shared_ptr<const System> system;
  /// Each is for the relations of that name in the system.
  std::vector<Sum> rows;
  std::vector<Sum> left;
  std::vector<Sum> right;
  std::vector<Sum> jumps;
  std::vector<Sum> expanded;
};

inline bool is_zero(const Tape& factor) {
  return factor.back().op == Op::constant && factor.back().value == 0;
}
inline bool holds_eigenvalue(const Pencil::Term& term) {
  return !is_zero(term.factors[2]) || !is_zero(term.factors[3]);
}

/// Takes out of an eigenvalue problem the one condition that fixes the size of its solution, and
/// any running norm. Returns false if it has none, or is not homogeneous without it.
bool drop_normalisation(Algebra& algebra, Formulas& formulas);

}  // namespace primitiva::internal::typed
