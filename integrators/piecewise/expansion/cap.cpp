#include "integrators/piecewise/expansion/cap.h"
#include "core/intervals.h"

namespace primitiva::internal {
namespace {

double singular_end(const Cap& cap) { return cap.singular_at_lo ? cap.range.lo : cap.range.hi; }
double regular_end(const Cap& cap) { return cap.singular_at_lo ? cap.range.hi : cap.range.lo; }

/// 0 at the singular end and 1 at the other.
double depth(const Cap& cap, double x) {
  if (std::isinf(singular_end(cap))) return regular_end(cap) / x;
  return std::abs(x - singular_end(cap)) / cap.range.width();
}

}  // namespace

double cap_integral(const Cap& cap, double x) {
  const double share = std::pow(depth(cap, x), cap.exponent);
  return cap.mass * (cap.singular_at_lo ? share : 1 - share);
}

double cap_density(const Cap& cap, double x) {
  if (cap.exponent >= abrupt) return not_a_number;
  if (cap.mass == 0) return 0;
  const bool tail = std::isinf(singular_end(cap));
  const double length = tail ? std::abs(regular_end(cap)) : cap.range.width();
  return cap.mass * cap.exponent / length * std::pow(depth(cap, x), cap.exponent + (tail ? 1 : -1));
}

double cap_centroid(const Cap& cap, Interval part) {
  if (!part.contains(singular_end(cap))) return centre(part);
  const double offset = part.width() * cap.exponent / (cap.exponent + 1);
  return cap.singular_at_lo ? part.lo + offset : part.hi - offset;
}

}  // namespace primitiva::internal
