#pragma once

#include <primitiva/integrand.h>
#include <primitiva/interval.h>

#include <limits>

namespace primitiva::internal {

/// The worst that a formula's parts may do on a range, in rising order.
enum class Behaviour {
  smooth,    ///< No part changes by a large factor, so a few samples show everything.
  sharp,     ///< Smooth, but there may be a feature much narrower than the range.
  switches,  ///< There may be a jump or a kink.
  singular,  ///< A denominator, or the argument of a root or a logarithm, may vanish.
};

struct Survey {
  Interval bounds;  ///< Holds every value on the range; often much wider than they are.
  Behaviour behaviour = Behaviour::smooth;
};

/// |f| goes as d^value at the distance d from a point.
struct Power {
  /// NaN if unknown; infinite for 0 and for an exponential.
  double value = std::numeric_limits<double>::quiet_NaN();
  bool is_bound = false;  ///< The true one may be higher, or f may oscillate.
};

/// What a formula can tell about itself and samples cannot.
class Structure {
public:
  virtual ~Structure() = default;

  virtual Survey survey(Interval range) const = 0;
  /// f(x) computed in quadruple precision, which survives most cancellation and overflow.
  virtual double precise(double x) const = 0;
  /// Whether doubles fail at one of the points although f is finite, as a root of an underflow
  /// does.
  virtual bool outranges_doubles(std::span<const double> /*x*/) const { return false; }
  /// How far `precise(x)` moves when each step is rounded otherwise.
  virtual double round_off(double x) const = 0;
  /// The same when each inexact constant is too.
  virtual double uncertainty(double x) const = 0;
  /// Whether f(x) is 0 in quadruple precision too, and has not merely underflowed.
  virtual bool is_zero(double x) const = 0;
  /// That of f beside `point`, on the side of this sign, however small its factor. For an infinite
  /// point, d is 1/|x|.
  virtual Power leading_power(double point, double side) const = 0;
  /// For each denominator, the point of the range at which it is smallest, in quadruple precision.
  virtual std::vector<double> weakest_points(Interval range) const = 0;
  /// Terms that add up to f: one for each frequency in its sums and products of sines and cosines,
  /// one for what oscillates otherwise, and one for the rest. Empty if there would be only one, or
  /// too many.
  virtual std::vector<Integrand> waves() const = 0;
  /// The arguments at x of its functions that oscillate.
  virtual std::vector<double> phases(double x) const = 0;
};

}  // namespace primitiva::internal
