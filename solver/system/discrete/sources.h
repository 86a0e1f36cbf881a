#pragma once

#include <primitiva/load_integrator.h>
#include <primitiva/solution.h>

#include "problems/equations/system.h"

namespace primitiva::internal::typed {

using MakeIntegrator =
    std::function<std::shared_ptr<const LoadIntegrator>(const Tape& f, Interval domain)>;

/// The right sides of a system's rows, each set up once for all meshes, Newton steps and times.
class Sources {
public:
  /// factor(t) · f(x − shift(t)). Each of those three has one variable.
  struct Term {
    std::size_t row;
    std::shared_ptr<const LoadIntegrator> integrator;
    Tape whole;  ///< In x and t.
    Tape f;
    std::optional<Tape> factor;
    std::optional<Tape> shift;
  };
  /// What no integrator can hold, as it has no integral or keeps changing its shape. It is taken at
  /// the Gauss points, as a coefficient is.
  struct Rest {
    std::size_t row;
    Tape formula;  ///< In x and t.
    std::string reason;
  };

  /// Time runs from 0 to `until`.
  Sources(const System& system, const MakeIntegrator& make, double until);

  const std::vector<Term>& terms() const { return terms_; }
  const std::vector<Rest>& rests() const { return rests_; }

  /// Throws `NoIntegral` if a source has a pole as far out as an infinite end was cut.
  void check_beyond(const System& system, Interval range) const;

  /// The time so far, on all meshes, for the loads and for the Jacobians with their factors.
  SolveSeconds& seconds() const { return seconds_; }

private:
  mutable SolveSeconds seconds_;
  std::vector<Term> terms_;
  std::vector<Rest> rests_;
  std::vector<std::pair<std::size_t, Tape>> without_integral_;  ///< Each with its row.
};

/// The parts of a phase that took `total`, from `Sources::seconds` before it and after it.
inline SolveSeconds phase_seconds(const SolveSeconds& before, const SolveSeconds& after,
                                  double total) {
  const double load = after.load - before.load;
  const double matrix = after.matrix - before.matrix;
  return {load, matrix, total - load - matrix};
}

/// The value of a formula of one variable.
double value_at(const Tape& tape, double variable);

}  // namespace primitiva::internal::typed
