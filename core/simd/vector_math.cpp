#include "core/simd/vector_math.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/vector_math.cpp"
#include <hwy/foreach_target.h>
// Highway's other headers must follow foreach_target.h.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "core/simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace primitiva::simd::HWY_NAMESPACE {
namespace {

/// Highway's functions give nonsense outside [lo, hi], so those lanes go to the standard library.
template <class Fast>
HWY_INLINE void guarded(const double* x, double* out, std::size_t n, double lo, double hi,
                        double (*standard)(double), const Fast& fast) {
  for_lanes(n, [&](auto d, std::size_t i) HWY_ATTR {
    const auto v = hn::LoadU(d, x + i);
    const auto inside = hn::And(hn::Ge(v, hn::Set(d, lo)), hn::Le(v, hn::Set(d, hi)));
    if (HWY_LIKELY(hn::AllTrue(d, inside))) return hn::StoreU(fast(d, v), d, out + i);
    double inputs[hn::MaxLanes(decltype(d)())];
    hn::StoreU(v, d, inputs);
    hn::StoreU(fast(d, hn::IfThenElse(inside, v, hn::Set(d, 1.0))), d, out + i);
    for (std::size_t lane = 0; lane < hn::Lanes(d); ++lane)
      if (!(inputs[lane] >= lo && inputs[lane] <= hi)) out[i + lane] = standard(inputs[lane]);
  });
}

void apply_function(Function function, const double* x, double* out, std::size_t n) {
  constexpr double max_angle = 39000;
  switch (function) {
    case Function::sin:
      return guarded(x, out, n, -max_angle, max_angle, std::sin,
                     [](auto d, auto v) HWY_ATTR { return hn::Sin(d, v); });
    case Function::cos:
      return guarded(x, out, n, -max_angle, max_angle, std::cos,
                     [](auto d, auto v) HWY_ATTR { return hn::Cos(d, v); });
    case Function::exp:
      return guarded(x, out, n, -700, 700, std::exp,
                     [](auto d, auto v) HWY_ATTR { return hn::Exp(d, v); });
    case Function::log:
      return guarded(x, out, n, 1e-300, 1e300, std::log,
                     [](auto d, auto v) HWY_ATTR { return hn::Log(d, v); });
    case Function::tanh:
      return guarded(x, out, n, -1e300, 1e300, std::tanh,
                     [](auto d, auto v) HWY_ATTR { return hn::Tanh(d, v); });
    case Function::sqrt:
      return for_lanes(n, [&](auto d, std::size_t i)
                              HWY_ATTR { hn::StoreU(hn::Sqrt(hn::LoadU(d, x + i)), d, out + i); });
    case Function::abs:
      return for_lanes(n, [&](auto d, std::size_t i)
                              HWY_ATTR { hn::StoreU(hn::Abs(hn::LoadU(d, x + i)), d, out + i); });
  }
}

template <class Operation>
HWY_INLINE void combine(Operand a, Operand b, double* out, std::size_t n, const Operation& apply) {
  for_lanes(n, [&](auto d, std::size_t i) HWY_ATTR {
    const auto left = a.values != nullptr ? hn::LoadU(d, a.values + i) : hn::Set(d, a.constant);
    const auto right = b.values != nullptr ? hn::LoadU(d, b.values + i) : hn::Set(d, b.constant);
    hn::StoreU(apply(left, right), d, out + i);
  });
}

void apply_arithmetic(Arithmetic operation, Operand a, Operand b, double* out, std::size_t n) {
  switch (operation) {
    case Arithmetic::add:
      return combine(a, b, out, n, [](auto u, auto v) HWY_ATTR { return hn::Add(u, v); });
    case Arithmetic::subtract:
      return combine(a, b, out, n, [](auto u, auto v) HWY_ATTR { return hn::Sub(u, v); });
    case Arithmetic::multiply:
      return combine(a, b, out, n, [](auto u, auto v) HWY_ATTR { return hn::Mul(u, v); });
    case Arithmetic::divide:
      return combine(a, b, out, n, [](auto u, auto v) HWY_ATTR { return hn::Div(u, v); });
  }
}

}  // namespace
}  // namespace primitiva::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace primitiva::simd {

HWY_EXPORT(apply_function);
HWY_EXPORT(apply_arithmetic);

void apply(Function function, const double* x, double* out, std::size_t n) {
  HWY_DYNAMIC_DISPATCH(apply_function)(function, x, out, n);
}

void apply(Arithmetic operation, Operand a, Operand b, double* out, std::size_t n) {
  HWY_DYNAMIC_DISPATCH(apply_arithmetic)(operation, a, b, out, n);
}

}  // namespace primitiva::simd
#endif
