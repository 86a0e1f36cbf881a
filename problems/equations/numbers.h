#pragma once

#include "problems/equations/fluxes.h"
#include "problems/equations/system.h"

namespace primitiva::internal::typed {

/// Turns values at points and integrals into what the solvers have, so that the equations stay
/// banded. A number that is needed away from its point is a link, which a condition ties to its
/// value. An integral is the end of a running one. The arguments must outlive it.
class Numbers {
public:
  /// Takes the numbers out of the equations and conditions, and adds the links to the names.
  Numbers(Algebra& algebra, Formulas& formulas, Interval domain);

  /// Whether there is nothing for `add_to` to do.
  bool is_empty() const;
  /// The typed equations of numbers that count as conditions, and are not among those of the ends.
  std::size_t n_conditions() const { return n_conditions_; }
  /// All formulas that must be 0, or are integrated.
  std::vector<Algebra::Id> formulas() const;

  /// Adds unknowns and conditions to a system that is otherwise whole, and rows to the form alone.
  void add_to(System& system, FluxForm& form);

private:
  using Id = Algebra::Id;

  struct Condition {
    double position;
    Id formula;
    std::vector<Jet> sided = {};  ///< At an interface, those held on both sides, by preference.
  };
  struct Link {
    unsigned unknown;
    Number number;
  };
  struct Reading {
    std::string name;
    Id formula;
    std::vector<Number> measures;
  };

  bool is_inner(double x) const { return domain_.lo < x && x < domain_.hi; }
  Id resolved(Id root, std::optional<double> home);
  Id local(const Number& number);
  Id from_side(Id root, double position, int side);
  unsigned link_for(const Number& number);
  void place(const Formulas::OfNumbers& typed);
  std::vector<Jet> held_on_both_sides(const Formulas::OfNumbers& equation, double position);
  Reading reading_of(const std::string& name, Id root);

  Id by_states(Id root, double position, const FluxForm& form);
  void add_interface(const Condition& condition, const FluxForm& form, System& system);
  void warn_of_lost_mass(const Condition& condition, const FluxForm& form, System& system);
  Measure measure_of(const Number& number);
  Quantity quantity_of(const Reading& reading);

  Algebra& algebra_;
  Formulas& formulas_;
  Interval domain_;

  std::size_t n_conditions_ = 0;
  std::vector<Link> links_;
  std::map<unsigned, Id> resolved_formulas_;  ///< Of the links.
  std::vector<Condition> conditions_;
  std::vector<Reading> reports_;
  std::optional<Reading> stop_;
};

}  // namespace primitiva::internal::typed
