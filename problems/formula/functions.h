#pragma once

#include <primitiva/interval.h>

#include <optional>
#include <span>
#include <string_view>

#include "core/simd/vector_math.h"

namespace primitiva::internal {

#ifdef __SIZEOF_FLOAT128__
using Quad = __float128;
#else
using Quad = long double;
#endif

/// Where a function of one argument takes its extremes over a range.
enum class Shape {
  monotone,
  valley,    ///< Falls, then rises from `turn` on.
  wave,      ///< Has the value 1 at `turn` and the period 2π.
  steps,     ///< Monotone and piecewise constant.
  envelope,  ///< Within ±1 and ±`reach` / √|x|, and of slope at most 1.
  gamma,     ///< A valley for positive arguments, with poles at the other integers.
};

/// How a function can hide something narrow.
enum class Hazard {
  none,
  exponential,  ///< It changes by a large factor over a few units, within ±`reach`.
  turn,         ///< It has a feature of unit width at 0, and is slow far from it.
  kink,         ///< At 0.
  root,         ///< Bounded but singular at the finite ends of `domain`, or else at 0.
  pole,         ///< The same, unbounded.
};

struct Function {
  std::string_view name;
  double (*in_double)(double);
  long double (*in_wide)(long double);  ///< For its range, which is that of `Quad`.
  Quad (*in_quad)(Quad);
  Shape shape;
  Hazard hazard;
  Interval domain;   ///< The arguments at which it is a number.
  double turn = 0;   ///< See `Shape`.
  double reach = 0;  ///< See `Hazard::exponential` and `Shape::envelope`.
  std::optional<simd::Function> vectorised = std::nullopt;
};

/// The primitive functions of one argument; the parser builds the others from these.
std::span<const Function> functions();
/// Null if there is none.
const Function* find_function(std::string_view name);
Quad quad_power(Quad base, Quad exponent);

}  // namespace primitiva::internal
