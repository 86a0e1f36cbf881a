#pragma once

#include <vector>

#include "problems/formula/special.h"

namespace primitiva::internal {

/// A function for formulas that is known on a range, and is smooth between some points of it.
class Tabulated : public Special {
public:
  /// Those points in ascending order, with the range's ends.
  const std::vector<double>& x() const { return x_; }
  virtual std::shared_ptr<const Special> slope() const = 0;
  /// A little beyond the ends, since a file seldom has all the digits of an end such as π.
  Interval domain(double order) const final;

protected:
  explicit Tabulated(std::vector<double> x) : x_(std::move(x)) {}

private:
  std::vector<double> x_;
};

/// The broken line through measured values.
class BrokenLine final : public Tabulated {
public:
  /// Each row is a kink, which takes a piece of a fit and a cell of a mesh.
  static constexpr std::size_t max_rows = 100'000;

  /// Two or more finite samples, with x strictly ascending. Throws if there are too many.
  BrokenLine(std::vector<double> x, std::vector<double> f);

  /// It is constant between two rows.
  std::shared_ptr<const Special> slope() const override;
  long double in_wide(double /*order*/, long double x) const override { return at(x); }
  Quad in_quad(double /*order*/, Quad x) const override { return at(x); }
  Part survey(double order, Range range) const override;

private:
  template <class Real>
  Real at(Real point) const;

  std::vector<double> f_;
};

/// Whether it is that of a broken line.
bool is_table_slope(const Special& function);

}  // namespace primitiva::internal
