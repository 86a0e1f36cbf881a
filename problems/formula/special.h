#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "problems/formula/behaviour.h"
#include "problems/formula/functions.h"

namespace primitiva::internal {

/// A function that has an order, or data of its own, or a shape that `Function` cannot describe. It
/// brings its own interval bounds. Those without an order ignore it.
class Special {
public:
  using Range = RangeOf<long double>;
  using Part = PartOf<long double>;

  virtual ~Special() = default;

  /// NaN outside the domain.
  virtual long double in_wide(double order, long double x) const = 0;
  virtual Quad in_quad(double order, Quad x) const = 0;
  virtual Interval domain(double order) const = 0;
  /// The range lies in the domain.
  virtual Part survey(double order, Range range) const = 0;
  virtual bool may_jump() const { return false; }
  /// If it oscillates anywhere: its phase at x, roughly.
  virtual std::optional<double> phase(double /*x*/) const { return std::nullopt; }
};

inline constexpr double max_order = 1000;

/// The Bessel and Airy functions and the exponential integrals; null for any other name. No order
/// may be negative.
std::shared_ptr<const Special> find_special(std::string_view name);
/// Empty unless it is one of those.
std::string_view name_of(const Special& function);

}  // namespace primitiva::internal
