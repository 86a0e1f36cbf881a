#pragma once

#include <span>

namespace primitiva::internal {

namespace built {
/// The `Shapes` of each degree from 1 on, point by point. The build takes them from deal.II, in
/// `dealii/tabulate_main.cpp`.
std::span<const double> shapes();
}  // namespace built

/// The shape functions at one point of a `QGauss` rule: the two of `FE_Q(1)`, then the bubbles of
/// `FE_Q(degree)`.
class Shapes {
public:
  static constexpr unsigned first_bubble = 2;
  /// Exact for the mass matrix under a cubic coefficient.
  static constexpr unsigned n_points(unsigned degree) { return degree + 2; }

  Shapes(unsigned degree, unsigned point) : first_(point * row_size(degree)) {
    for (unsigned lower = 1; lower < degree; ++lower) first_ += n_points(lower) * row_size(lower);
  }

  double xi() const { return at(0); }
  double weight() const { return at(1); }
  double value(unsigned function) const { return at(2 + 2 * function); }
  double slope(unsigned function) const { return at(3 + 2 * function); }

private:
  static constexpr unsigned row_size(unsigned degree) { return 2 + 2 * (degree + 1); }
  double at(unsigned i) const { return built::shapes()[first_ + i]; }

  unsigned first_;
};

}  // namespace primitiva::internal
