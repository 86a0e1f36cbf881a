#pragma once

#include "problems/formula/functions.h"

/// Boost.Math's functions. They work out tables in quadruple precision as they load, so they are in
/// a module, which only a formula that uses one opens.
namespace primitiva::internal {

enum class Boosted {
  bessel_j,
  bessel_y,
  bessel_i,
  bessel_k,
  expint_n,  ///< E_n(x).
  expint,    ///< Ei(x).
  airy_ai,
  airy_bi,
  airy_ai_prime,
  airy_bi_prime,
  erfinv,
  ellipk,  ///< Of the parameter m = k², as is the next.
  ellipe,
  sinc,
  sin_pi,  ///< sin πx, which is exactly 0 where it should be, as is the next.
  cos_pi,
};

/// Each gives NaN where there is no value, or none can be computed, and ±∞ at a pole.
struct BoostMath {
  long double (*in_wide)(Boosted function, double order, long double x);
  Quad (*in_quad)(Boosted function, double order, Quad x);
};

const BoostMath& boost_math();

}  // namespace primitiva::internal

extern "C" const primitiva::internal::BoostMath primitiva_boost_math;
