#pragma once

#include <primitiva/antiderivative.h>

#include "integrators/piecewise/expansion/expansion.h"

namespace primitiva::internal {

/// The inverse of N1, found on its expansion, which agrees with it to round-off. The model must
/// outlive it.
class Quantiles {
public:
  /// Throws if f changes sign.
  explicit Quantiles(const Antiderivative& model);

  /// The first x at which N1 reaches the value. 0 and the total give the domain's ends. Throws if
  /// the value is out of range by more than the model's error.
  double at(double value) const;
  /// Why the model's error leaves that x in doubt; empty if it does not.
  std::string doubt(double value, double x) const;

private:
  /// A piece of the expansion, with all values times the sign of f.
  struct Rise {
    const PolynomialPiece* piece;
    Polynomial integral;  ///< From t = 0, over t.
    double start;         ///< N1 at the piece's left end.
    double middle;        ///< N1 at t = 0.
    double end;
    double highest;  ///< Of the ends so far.
    double error;    ///< Of N1 anywhere in the piece.
  };

  static std::vector<Rise> rises_of(const Antiderivative& model, double direction);
  const Rise& rise_at(double x) const;
  double height(const Rise& rise, double x) const;
  bool is_an_end(double value) const;
  double first_reaching(double value) const;

  Interval domain_;
  double direction_;  ///< The sign of f.
  std::vector<Rise> rises_;
  double total_;
  double slack_;  ///< The error of the total.
  Interval quartiles_;
};

}  // namespace primitiva::internal
