#pragma once

#include <primitiva/interval.h>

#include <array>
#include <boost/container/small_vector.hpp>
#include <span>

namespace primitiva::internal {

/// A polynomial on the unit box of up to four variables, in the Bernstein basis. Its values lie
/// between its least and its greatest coefficient, and a face of the box has the coefficients of
/// that face. Arrays have the first variable fastest.
class Bernstein {
public:
  static constexpr unsigned max_variables = 4;
  /// Of each variable, the degree + 1.
  using Shape = std::array<unsigned, max_variables>;
  using Point = std::array<double, max_variables>;

  Bernstein() : Bernstein(0.0) {}
  explicit Bernstein(double constant) : coefficients_(1, constant) {}
  /// With all coefficients 0.
  explicit Bernstein(const Shape& shape)
      : shape_(shape), coefficients_(std::size_t{shape[0]} * shape[1] * shape[2] * shape[3]) {}

  const Shape& shape() const { return shape_; }
  unsigned degree(unsigned variable) const { return shape_[variable] - 1; }
  std::span<double> coefficients() { return {coefficients_.data(), coefficients_.size()}; }
  std::span<const double> coefficients() const {
    return {coefficients_.data(), coefficients_.size()};
  }

  /// Holds every value.
  Interval range() const;
  double mean() const;
  double operator()(const Point& point) const;
  /// The mean of the derivative, roughly.
  double mean_slope(unsigned variable) const;
  /// Holds every value of the variable at which the polynomial can lie in `target`. If there is
  /// none, its `lo` is above its `hi`.
  Interval preimage(unsigned variable, Interval target) const;

  /// Makes this part of the variable's range the new [0, 1].
  void restrict(unsigned variable, Interval part);
  /// With one variable held at a value. The others keep their numbers.
  Bernstein at(unsigned variable, double value) const;
  Bernstein derivative(unsigned variable) const;
  /// Divided by the variable, or by 1 minus it, for a polynomial that is 0 on that face.
  Bernstein deflated(unsigned variable, bool at_one) const;
  /// The same polynomial, with degrees that are no lower.
  Bernstein raised(const Shape& shape) const;
  /// Variable k of the result is `order[k]` of this one.
  Bernstein permuted(const std::array<unsigned, 3>& order) const;

  Bernstein& operator+=(double constant);
  Bernstein& operator*=(double factor);
  /// Adds `factor` times the other.
  Bernstein& add(double factor, const Bernstein& other);
  friend Bernstein operator*(const Bernstein& a, const Bernstein& b);

private:
  /// Calls `visit` with the index of the first coefficient of each row along the variable, that of
  /// the same row in an array with `count` entries a row, and the stride within both.
  template <class Visit>
  void for_rows(unsigned variable, unsigned count, const Visit& visit) const;
  Bernstein with_count(unsigned variable, unsigned count) const;
  /// Multiplies each coefficient by its binomial coefficients, or divides it by them.
  void weigh(bool divides);

  Shape shape_{1, 1, 1, 1};
  boost::container::small_vector<double, 27> coefficients_;
};

/// No product of ours has more coefficients along one variable.
inline constexpr unsigned max_bernstein_count = 160;

/// n choose 0 … n.
std::span<const double> binomials(unsigned n);

/// The Bernstein polynomials of a degree at s.
inline void bernstein_values(unsigned degree, double s, double* values) {
  values[0] = 1;
  for (unsigned n = 1; n <= degree; ++n) {
    values[n] = s * values[n - 1];
    for (unsigned i = n - 1; i > 0; --i) values[i] = s * values[i - 1] + (1 - s) * values[i];
    values[0] *= 1 - s;
  }
}

/// For a polynomial of one variable whose coefficients are `stride` apart: as
/// `Bernstein::restrict`.
inline void restrict_row(double* row, unsigned count, std::size_t stride, Interval part) {
  if (count == 2) {
    const double first = row[0];
    const double last = row[stride];
    const auto at = [&](double s) {
      return s < 0.5 ? first + s * (last - first) : last - (1 - s) * (last - first);
    };
    row[0] = at(part.lo);
    row[stride] = at(part.hi);
    return;
  }
  // De Casteljau's algorithm, for what lies left of one end and then right of the other.
  for (unsigned level = 1; level < count && part.hi != 1; ++level)
    for (std::size_t i = count - 1; i >= level; --i)
      row[i * stride] = row[(i - 1) * stride] + part.hi * (row[i * stride] - row[(i - 1) * stride]);
  for (unsigned level = 1; level < count && part.lo != 0; ++level)
    for (std::size_t i = 0; i + level < count; ++i)
      row[i * stride] += part.lo / part.hi * (row[(i + 1) * stride] - row[i * stride]);
}

}  // namespace primitiva::internal
