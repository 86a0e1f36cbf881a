#include "problems/formula/boost_math.h"

#ifdef __SIZEOF_FLOAT128__
#include <boost/multiprecision/float128.hpp>
#endif
#include <boost/math/special_functions/airy.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/ellint_rf.hpp>
#include <boost/math/special_functions/ellint_rg.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/expint.hpp>
#include <boost/math/special_functions/sinc.hpp>

#include "integrators/core/doubles.h"

namespace primitiva::internal {
namespace {

namespace math = boost::math;
namespace policies = math::policies;

using Policy = policies::policy<policies::overflow_error<policies::ignore_error>>;

/// Beyond this, an exponential has left the range of either type. Boost's series would not end.
constexpr double out_of_range = 2e4;
/// The same for the Airy functions, whose exponent is (2/3) x^(3/2).
constexpr double airy_out_of_range = 1e3;

/// `function` of x, in the type that Boost knows x by.
template <class Work>
long double guarded(long double x, const Work& function) try {
  return std::isnan(x) ? x : function(x);
} catch (const std::exception&) {
  return not_a_number;
}

#ifdef __SIZEOF_FLOAT128__
template <class Work>
Quad guarded(Quad x, const Work& function) try {
  using Number = boost::multiprecision::float128;
  return isnanq(x) != 0 ? x : Number(function(Number(x))).backend().value();
} catch (const std::exception&) {
  return not_a_number;
}
#endif

template <class Real>
bool is_infinite(Real x) {
  return std::isinf(static_cast<long double>(x));
}

}  // namespace

template <class Real>
Real BoostMath<Real>::bessel_j(double order, Real x) {
  if (is_infinite(x)) return 0;
  return guarded(x, [=](auto z) { return math::cyl_bessel_j(decltype(z)(order), z, Policy()); });
}

template <class Real>
Real BoostMath<Real>::bessel_y(double order, Real x) {
  if (x == 0) return -infinity;
  if (x > 0 && is_infinite(x)) return 0;
  const Real value =
      guarded(x, [=](auto z) { return math::cyl_neumann(decltype(z)(order), z, Policy()); });
  // Boost loses the sign of an overflow, or the value.
  return x > 0 && x < order && !std::isfinite(static_cast<long double>(value)) ? -infinity : value;
}

template <class Real>
Real BoostMath<Real>::bessel_i(double order, Real x) {
  if (x < 0 && order == std::floor(order))
    return (std::fmod(order, 2) == 0 ? 1 : -1) * bessel_i(order, -x);
  if (x > out_of_range) return infinity;
  return guarded(x, [=](auto z) { return math::cyl_bessel_i(decltype(z)(order), z, Policy()); });
}

template <class Real>
Real BoostMath<Real>::bessel_k(double order, Real x) {
  if (x == 0) return infinity;
  if (x > out_of_range) return 0;
  const Real value =
      guarded(x, [=](auto z) { return math::cyl_bessel_k(decltype(z)(order), z, Policy()); });
  return x > 0 && x < order && !std::isfinite(static_cast<long double>(value)) ? infinity : value;
}

template <class Real>
Real BoostMath<Real>::expint_n(double order, Real x) {
  if (x == 0 && order <= 1) return infinity;
  if (x > out_of_range) return 0;
  if (x < 0) return not_a_number;
  return guarded(x,
                 [=](auto z) { return math::expint(static_cast<unsigned>(order), z, Policy()); });
}

template <class Real>
Real BoostMath<Real>::expint(Real x) {
  if (x == 0) return -infinity;
  if (x > out_of_range || x < -out_of_range) return x > 0 ? infinity : 0;
  return guarded(x, [](auto z) { return math::expint(z, Policy()); });
}

template <class Real>
Real BoostMath<Real>::airy_ai(Real x) {
  if (x > airy_out_of_range || is_infinite(x)) return 0;
  return guarded(x, [](auto z) { return math::airy_ai(z, Policy()); });
}

template <class Real>
Real BoostMath<Real>::airy_bi(Real x) {
  if (x > airy_out_of_range || is_infinite(x)) return x > 0 ? infinity : 0;
  return guarded(x, [](auto z) { return math::airy_bi(z, Policy()); });
}

template <class Real>
Real BoostMath<Real>::airy_ai_prime(Real x) {
  if (x > airy_out_of_range) return 0;
  return guarded(x, [](auto z) { return math::airy_ai_prime(z, Policy()); });
}

template <class Real>
Real BoostMath<Real>::airy_bi_prime(Real x) {
  if (x > airy_out_of_range) return infinity;
  return guarded(x, [](auto z) { return math::airy_bi_prime(z, Policy()); });
}

template <class Real>
Real BoostMath<Real>::erfinv(Real x) {
  if (x == 1 || x == -1) return x * infinity;
  return guarded(x, [](auto z) { return math::erf_inv(z, Policy()); });
}

// Carlson's forms take 1 − m, so they keep their digits near m = 1, and hold for m < 0.
template <class Real>
Real BoostMath<Real>::ellipk(Real m) {
  if (m == 1) return infinity;
  if (m < 0 && is_infinite(m)) return 0;
  return guarded(
      1 - m, [](auto z) { return math::ellint_rf(decltype(z)(0), z, decltype(z)(1), Policy()); });
}

template <class Real>
Real BoostMath<Real>::ellipe(Real m) {
  if (m < 0 && is_infinite(m)) return infinity;
  return 2 * guarded(1 - m, [](auto z) {
           return math::ellint_rg(decltype(z)(0), z, decltype(z)(1), Policy());
         });
}

template <class Real>
Real BoostMath<Real>::sinc(Real x) {
  return is_infinite(x) ? 0 : guarded(x, [](auto z) { return math::sinc_pi(z, Policy()); });
}

template <class Real>
Real BoostMath<Real>::sin_pi(Real x) {
  return guarded(x, [](auto z) { return math::sin_pi(z, Policy()); });
}

template <class Real>
Real BoostMath<Real>::cos_pi(Real x) {
  return guarded(x, [](auto z) { return math::cos_pi(z, Policy()); });
}

template struct BoostMath<long double>;
#ifdef __SIZEOF_FLOAT128__
template struct BoostMath<Quad>;
#endif

}  // namespace primitiva::internal
