#pragma once

#include <array>
#include <span>
#include <vector>

namespace primitiva::internal {

/// A polynomial on [-1, 1], by its Legendre coefficients.
struct LegendreSeries {
  static constexpr unsigned capacity = 24;

  std::array<double, capacity> terms{};
  unsigned size = 0;

  /// The one with these values at as many Gauss points.
  static LegendreSeries through(std::span<const double> values);

  double operator()(double s) const;
  void evaluate(std::span<const double> places, double* values) const;
  /// By x, on a cell of twice this width. The integral has the value `start` at the left end.
  void integrate(double half, double start);
  void differentiate(double half);
};

/// The first `count` Legendre polynomials at the places, one after the other.
std::vector<double> legendre_table(unsigned count, std::span<const double> places);

}  // namespace primitiva::internal
