#pragma once

#include <vector>

#include "problems/formula/special.h"

namespace primitiva::internal {

/// The broken line through measured values, as a function for formulas.
class Tabulated final : public Special {
public:
  /// Each row is a kink, which takes a piece of a fit and a cell of a mesh.
  static constexpr std::size_t max_rows = 100'000;

  /// Two or more finite samples, with x strictly ascending. Throws if there are too many.
  Tabulated(std::vector<double> x, std::vector<double> f);

  const std::vector<double>& x() const { return x_; }
  /// The derivative, which is constant between two rows.
  std::shared_ptr<const Special> slope() const;

  long double in_wide(double /*order*/, long double x) const override { return at(x); }
  Quad in_quad(double /*order*/, Quad x) const override { return at(x); }
  /// A little beyond the rows, since a file seldom has all the digits of an end such as π.
  Interval domain(double order) const override;
  Part survey(double order, Range range) const override;

private:
  template <class Real>
  Real at(Real x) const;

  std::vector<double> x_;
  std::vector<double> f_;
};

bool is_table_slope(const Special& function);

}  // namespace primitiva::internal
