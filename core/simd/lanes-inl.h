// Compiled once for each instruction set, hence Highway's toggling guard in place of #pragma once.
#if defined(PRIMITIVA_SIMD_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PRIMITIVA_SIMD_LANES_INL_H
#undef PRIMITIVA_SIMD_LANES_INL_H
#else
#define PRIMITIVA_SIMD_LANES_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace primitiva::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Calls `body(tag, i)` for whole vectors over [0, n), then for the rest one lane at a time.
template <class Body>
HWY_INLINE void for_lanes(std::size_t n, const Body& body) {
  const hn::ScalableTag<double> whole;
  const std::size_t lanes = hn::Lanes(whole);
  std::size_t i = 0;
  for (; i + lanes <= n; i += lanes) body(whole, i);
  for (; i < n; ++i) body(hn::CappedTag<double, 1>(), i);
}

/// The same for a body that may run twice on a lane: the last vector overlaps the one before it.
template <class Body>
HWY_INLINE void for_lanes_overlapping(std::size_t n, const Body& body) {
  const hn::ScalableTag<double> whole;
  const std::size_t lanes = hn::Lanes(whole);
  if (n < lanes) return for_lanes(n, body);
  for (std::size_t i = 0; i < n; i += lanes) body(whole, std::min(i, n - lanes));
}

}  // namespace primitiva::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
