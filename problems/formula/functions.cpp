#include "problems/formula/functions.h"

#include <array>
#include <numbers>

#include "problems/formula/behaviour.h"
#include "problems/formula/boost_math.h"

#ifdef __SIZEOF_FLOAT128__
#include <quadmath.h>
#define PRIMITIVA_QUAD(name) name##q
#else
#define PRIMITIVA_QUAD(name) name##l
#endif

#define PRIMITIVA_FUNCTION(name) #name, ::name, ::name##l, PRIMITIVA_QUAD(name)
#define PRIMITIVA_FROM_BOOST(name)                                                \
#name, boosted < Boosted::name, double>, boosted < Boosted::name, long double>, \
      boosted < Boosted::name, Quad>

namespace primitiva::internal {
namespace {

template <class Real>
Real sign(Real x) {
  return x > 0 ? 1 : x < 0 ? -1 : x;
}

template <class Real>
Real heaviside(Real x) {
  return (1 + sign(x)) / 2;
}

/// The standard one writes to a global variable.
template <class Real>
Real log_gamma(Real x) {
  int sign = 0;
  return static_cast<Real>(lgammal_r(x, &sign));
}

template <Boosted Which, class Real>
Real boosted(Real x) {
  if constexpr (std::is_same_v<Real, Quad>)
    return boost_math().in_quad(Which, 0, x);
  else
    return static_cast<Real>(boost_math().in_wide(Which, 0, x));
}

constexpr Interval all{-infinity, infinity};
constexpr Interval positive{0, infinity};
constexpr Interval unit{-1, 1};
/// Where tanh is ±1, and erfc underflows.
constexpr double tanh_reach = 40;
constexpr double erf_reach = 28;
constexpr double bessel_envelope = 0.83;
constexpr double sinc_envelope = 0.86;
constexpr double gamma_minimum = 1.4616321449683623;

using Vector = simd::Function;
using enum Shape;
using enum Hazard;

constexpr auto table = std::to_array<Function>({
    {PRIMITIVA_FUNCTION(sin), wave, none, all, std::numbers::pi / 2, 0, Vector::sin},
    {PRIMITIVA_FUNCTION(cos), wave, none, all, 0, 0, Vector::cos},
    {PRIMITIVA_FUNCTION(asin), monotone, root, unit},
    {PRIMITIVA_FUNCTION(acos), monotone, root, unit},
    {PRIMITIVA_FUNCTION(atan), monotone, turn, all},
    {PRIMITIVA_FUNCTION(sinh), monotone, exponential, all, 0, exp_reach},
    {PRIMITIVA_FUNCTION(cosh), valley, exponential, all, 0, exp_reach},
    {PRIMITIVA_FUNCTION(tanh), monotone, exponential, all, 0, tanh_reach, Vector::tanh},
    {PRIMITIVA_FUNCTION(asinh), monotone, turn, all},
    {PRIMITIVA_FUNCTION(acosh), monotone, root, {1, infinity}},
    {PRIMITIVA_FUNCTION(atanh), monotone, pole, unit},
    {PRIMITIVA_FUNCTION(exp), monotone, exponential, all, 0, exp_reach, Vector::exp},
    {PRIMITIVA_FUNCTION(expm1), monotone, exponential, all, 0, exp_reach},
    {PRIMITIVA_FUNCTION(log), monotone, pole, positive, 0, 0, Vector::log},
    {PRIMITIVA_FUNCTION(log2), monotone, pole, positive},
    {PRIMITIVA_FUNCTION(log10), monotone, pole, positive},
    {PRIMITIVA_FUNCTION(log1p), monotone, pole, {-1, infinity}},
    {PRIMITIVA_FUNCTION(sqrt), monotone, root, positive, 0, 0, Vector::sqrt},
    {PRIMITIVA_FUNCTION(cbrt), monotone, root, all},
    {PRIMITIVA_FUNCTION(erf), monotone, exponential, all, 0, erf_reach},
    {PRIMITIVA_FUNCTION(erfc), monotone, exponential, all, 0, erf_reach},
    {PRIMITIVA_FUNCTION(floor), steps, none, all},
    {PRIMITIVA_FUNCTION(ceil), steps, none, all},
    {PRIMITIVA_FUNCTION(round), steps, none, all},
    {PRIMITIVA_FUNCTION(j0), envelope, turn, all, 0, bessel_envelope},
    {PRIMITIVA_FUNCTION(j1), envelope, turn, all, 0, bessel_envelope},
    {PRIMITIVA_FROM_BOOST(sinc), envelope, turn, all, 0, sinc_envelope},
    {PRIMITIVA_FROM_BOOST(erfinv), monotone, pole, unit},
    {PRIMITIVA_FROM_BOOST(ellipk), monotone, pole, {-infinity, 1}},
    {PRIMITIVA_FROM_BOOST(ellipe), monotone, root, {-infinity, 1}},
    {"sign", sign<double>, sign<long double>, sign<Quad>, steps, none, all},
    {"heaviside", heaviside<double>, heaviside<long double>, heaviside<Quad>, steps, none, all},
    {"abs", ::fabs, ::fabsl, PRIMITIVA_QUAD(fabs), valley, kink, all, 0, 0, Vector::abs},
    {"gamma", ::tgamma, ::tgammal, PRIMITIVA_QUAD(tgamma), Shape::gamma, exponential, all,
     gamma_minimum, 172},
    {"lgamma", log_gamma<double>, log_gamma<long double>, PRIMITIVA_QUAD(lgamma), Shape::gamma,
     turn, all, gamma_minimum},
});

}  // namespace

std::span<const Function> functions() { return table; }

const Function* find_function(std::string_view name) {
  const auto* found = std::ranges::find(table, name, &Function::name);
  return found != table.end() ? found : nullptr;
}

Quad quad_power(Quad base, Quad exponent) { return PRIMITIVA_QUAD(pow)(base, exponent); }

}  // namespace primitiva::internal
