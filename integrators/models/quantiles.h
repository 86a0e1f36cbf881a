#pragma once

#include <primitiva/antiderivative.h>

namespace primitiva::internal {

/// The inverse of N1. The model must outlive it.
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
  bool is_an_end(double value) const;
  double first_reaching(double value) const;
  /// The error of N1 at x.
  double error_at(double x) const;

  const Antiderivative& model_;
  double direction_;  ///< The sign of f.
  double total_;
  double slack_;  ///< The error of the total.
  Interval quartiles_;
};

}  // namespace primitiva::internal
