#pragma once

#include "problems/formula/functions.h"

/// Boost.Math's functions for `long double` and `Quad`, in one file, as they compile slowly. Each
/// gives NaN where it has no value, or none can be computed, and ±∞ at a pole.
namespace primitiva::internal {

template <class Real>
struct BoostMath {
  static Real bessel_j(double order, Real x);
  static Real bessel_y(double order, Real x);
  static Real bessel_i(double order, Real x);
  static Real bessel_k(double order, Real x);
  /// E_n(x).
  static Real expint_n(double order, Real x);
  /// Ei(x).
  static Real expint(Real x);
  static Real airy_ai(Real x);
  static Real airy_bi(Real x);
  static Real airy_ai_prime(Real x);
  static Real airy_bi_prime(Real x);
  static Real erfinv(Real x);
  /// Of the parameter m = k².
  static Real ellipk(Real m);
  static Real ellipe(Real m);
  static Real sinc(Real x);
  /// sin πx and cos πx, which are exactly 0 where they should be.
  static Real sin_pi(Real x);
  static Real cos_pi(Real x);
};

}  // namespace primitiva::internal
