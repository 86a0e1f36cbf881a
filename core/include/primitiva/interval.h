#pragma once

namespace primitiva {

/// The closed range [lo, hi].
struct Interval {
  double lo = 0;
  double hi = 0;

  double width() const { return hi - lo; }
  bool contains(double x) const { return lo <= x && x <= hi; }
  bool operator==(const Interval&) const = default;
};

}  // namespace primitiva
