#include "problems/formula/boost_math.h"

#ifdef __SIZEOF_FLOAT128__
#include <boost/multiprecision/float128.hpp>
#endif
#include <array>
#include <boost/math/special_functions/airy.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/ellint_rf.hpp>
#include <boost/math/special_functions/ellint_rg.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/expint.hpp>
#include <boost/math/special_functions/sinc.hpp>

#include "core/doubles.h"

namespace primitiva::internal {
namespace {

namespace math = boost::math;
namespace policies = math::policies;

using Policy = policies::policy<policies::overflow_error<policies::ignore_error>>;

/// Beyond this, an exponential has left the range of either type. Boost's series would not end.
constexpr double out_of_range = 2e4;
/// The same for the Airy functions, whose exponent is (2/3) x^(3/2).
constexpr double airy_out_of_range = 1e3;

/// Where Boost gives no value at a pole or far out, or would take for ever.
std::optional<long double> limit_of(Boosted function, double order, long double x) {
  using enum Boosted;
  const auto when = [](bool holds, long double value) {
    return holds ? std::optional(value) : std::nullopt;
  };
  const bool is_far = std::abs(x) > out_of_range;
  switch (function) {
    case bessel_j:
    case sinc:
      return when(std::isinf(x), 0);
    case bessel_y:
      return when(x == 0 || x == infinity, x == 0 ? -infinity : 0);
    case bessel_i:
      return when(x > out_of_range, infinity);
    case bessel_k:
      return when(x == 0 || x > out_of_range, x == 0 ? infinity : 0);
    case expint_n:
      return x < 0 ? not_a_number : when((x == 0 && order <= 1) || is_far, x == 0 ? infinity : 0);
    case expint:
      return x == 0 ? -infinity : when(is_far, x > 0 ? infinity : 0);
    case airy_ai:
    case airy_ai_prime:
      return when(x > airy_out_of_range || (function == airy_ai && std::isinf(x)), 0);
    case airy_bi:
    case airy_bi_prime:
      return x > airy_out_of_range ? infinity : when(function == airy_bi && std::isinf(x), 0);
    case ellipk:
    case ellipe:
      return when(x == -infinity, function == ellipk ? 0 : infinity);
    default:
      return std::nullopt;
  }
}

/// Boost keeps only an Airy function's first term for x just above 0. This is the Taylor series of
/// y'' = x y, or its derivative, from y and y' at 0.
template <class Number>
Number airy_series(Number value, Number slope, const Number& x, bool differentiates) {
  constexpr int n_terms = 8;
  Number sum = differentiates ? slope : Number(value + slope * x);
  Number power = x * x;
  for (int k = 3; k <= 3 * n_terms; k += 3, power *= x * x * x) {
    value /= k * (k - 1);
    slope /= k * (k + 1);
    sum += power * (differentiates ? Number(k * value + (k + 1) * slope * x)
                                   : Number((value + slope * x) * x));
  }
  return sum;
}

template <class Number>
Number call_boost(Boosted function, double order, const Number& x) {
  using enum Boosted;
  constexpr double airy_series_reach = 0.01;
  const Policy policy;
  const bool is_ai = function == airy_ai || function == airy_ai_prime;
  if ((is_ai || function == airy_bi || function == airy_bi_prime) && x > -airy_series_reach &&
      x < airy_series_reach) {
    static const std::array<Number, 4> at_zero{
        math::airy_ai(Number(0), policy), math::airy_ai_prime(Number(0), policy),
        math::airy_bi(Number(0), policy), math::airy_bi_prime(Number(0), policy)};
    return airy_series(at_zero[is_ai ? 0 : 2], at_zero[is_ai ? 1 : 3], x,
                       function == airy_ai_prime || function == airy_bi_prime);
  }
  switch (function) {
    case bessel_j:
      return math::cyl_bessel_j(Number(order), x, policy);
    case bessel_y:
      return math::cyl_neumann(Number(order), x, policy);
    case bessel_i:
      return math::cyl_bessel_i(Number(order), x, policy);
    case bessel_k:
      return math::cyl_bessel_k(Number(order), x, policy);
    case expint_n:
      return math::expint(static_cast<unsigned>(order), x, policy);
    case expint:
      return math::expint(x, policy);
    case airy_ai:
      return math::airy_ai(x, policy);
    case airy_bi:
      return math::airy_bi(x, policy);
    case airy_ai_prime:
      return math::airy_ai_prime(x, policy);
    case airy_bi_prime:
      return math::airy_bi_prime(x, policy);
    case erfinv:
      return x == 1 || x == -1 ? x * infinity : math::erf_inv(x, policy);
    // Carlson's forms take 1 − m, so they keep their digits near m = 1, and hold for m < 0.
    case ellipk:
      return x == 1 ? Number(infinity)
                    : math::ellint_rf(Number(0), Number(1 - x), Number(1), policy);
    case ellipe:
      return 2 * math::ellint_rg(Number(0), Number(1 - x), Number(1), policy);
    case sinc:
      return math::sinc_pi(x, policy);
    case sin_pi:
      return math::sin_pi(x, policy);
    case cos_pi:
      return math::cos_pi(x, policy);
  }
  return not_a_number;
}

#ifdef __SIZEOF_FLOAT128__
Quad call_boost(Boosted function, double order, Quad x) {
  return call_boost(function, order, boost::multiprecision::float128(x)).backend().value();
}
#endif

template <class Real>
Real evaluate(Boosted function, double order, Real x) {
  const auto wide = static_cast<long double>(x);
  if (std::isnan(wide)) return x;
  if (function == Boosted::bessel_i && x < 0 && order == std::floor(order))
    return (std::fmod(order, 2) == 0 ? 1 : -1) * evaluate(function, order, -x);
  if (const auto limit = limit_of(function, order, wide)) return *limit;
  Real value = not_a_number;
  try {
    value = call_boost(function, order, x);
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): it stays NaN.
  }
  // Towards these poles, Boost loses the sign of an overflow, or the value.
  const bool overflows = 0 < x && x < order && !std::isfinite(static_cast<long double>(value));
  if (overflows && function == Boosted::bessel_y) return -infinity;
  return overflows && function == Boosted::bessel_k ? infinity : value;
}

}  // namespace
}  // namespace primitiva::internal

const primitiva::internal::BoostMath primitiva_boost_math{
    primitiva::internal::evaluate<long double>,
    primitiva::internal::evaluate<primitiva::internal::Quad>};
