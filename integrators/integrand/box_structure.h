#pragma once

#include <primitiva/box.h>

#include "integrators/integrand/structure.h"

namespace primitiva::internal {

inline constexpr std::array axis_names{"x", "y", "z"};

/// A formula as products of one factor for each variable, plus what is no such product.
struct Separated {
  std::vector<std::array<Integrand, 3>> products;
  std::optional<BoxIntegrand> rest;
};

/// What a formula of several variables can tell about itself.
class BoxStructure {
public:
  virtual ~BoxStructure() = default;

  virtual Survey survey(std::span<const Interval> box) const = 0;
  virtual Separated separate() const = 0;
  /// Its largest parts that depend on this variable alone.
  virtual std::vector<Integrand> parts_along(unsigned axis) const = 0;
};

double volume_of(std::span<const Interval> box);
/// As in "(x, y) = (0.5, 1)".
std::string describe_point(const Coordinates& point, unsigned dimension);

}  // namespace primitiva::internal
