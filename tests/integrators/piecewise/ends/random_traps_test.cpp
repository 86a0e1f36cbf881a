// Integrals that samples alone get wrong, at random places and scales.

#include <primitiva/fit.h>

#include <boost/math/special_functions/zeta.hpp>

#include "tests/tally.h"

namespace primitiva::test {
namespace {

using internal::not_a_number;

struct Trap {
  std::string formula;
  Interval domain;
  double value = not_a_number;  ///< NaN if the integral diverges.
  double scale = std::abs(value);
};

template <class Item, std::size_t N>
Item one_of(Random& random, const std::array<Item, N>& items) {
  return items.at(static_cast<std::size_t>(random.below(N)));
}

Trap cancelling_feature(Random& random) {
  const double w = random.scale(-4, 3);
  const double c = w * random.scale(1.5, 7);
  const double length = random.scale(-1, 2);
  const std::string t = fmt::format("((x - {}) / {})", c, w);
  Trap trap =
      one_of(random, std::array<Trap, 5>{
                         {{fmt::format("1 - tanh{}^2", t), {}, 2 * w},
                          {fmt::format("erf{0} - erf({0} - {1})", t, length), {}, 2 * length * w},
                          {fmt::format("tanh{0} - tanh({0} - {1})", t, length), {}, 2 * length * w},
                          {fmt::format("1 - erf(abs{})", t), {}, 2 * w / std::sqrt(pi)},
                          {fmt::format("1/(1 + exp(-{0})) - 1/(1 + exp({1} - {0}))", t, length),
                           {},
                           length * w}}});
  trap.domain = {random.below(2) == 0 ? -infinity : 0, infinity};
  if (random.below(4) == 0) trap.domain.hi = c * random.scale(1, 4);
  if (random.below(3) > 0) return trap;
  const double rate = random.scale(-1, 3) / c;
  return {fmt::format("{} + {} * exp(-{} * abs(x))", trap.formula, w * rate, rate),
          {trap.domain.lo, infinity},
          trap.value + (trap.domain.lo == 0 ? w : 2 * w)};
}

/// An oscillation over x > 0 whose integral is positive, at the frequency k.
Trap wave(Random& random, double k) {
  const double p = random.between(0.3, 1.7);
  return one_of(random,
                std::array<Trap, 4>{
                    {{fmt::format("sin({} * x) / x", k), {0, infinity}, pi / 2},
                     {fmt::format("sin({0} * x) / ({0} * x)^{1} * {0}", k, p),
                      {0, infinity},
                      pi / (2 * std::tgamma(p) * std::sin(pi * p / 2))},
                     {fmt::format("cos({0} * x) / (1 + ({0} * x)^2) * {0}", k),
                      {0, infinity},
                      pi / 2 / std::numbers::e,
                      1},
                     {fmt::format("(1 - cos({0} * x)) / x^2 / {0}", k), {0, infinity}, pi / 2}}});
}

Trap lone_wave(Random& random) {
  if (random.below(3) > 0) return wave(random, random.scale(-3, 3));
  const double p = random.between(1.2, 4);
  return {
      fmt::format("cos(x^{})", p), {0, infinity}, std::tgamma(1 + 1 / p) * std::cos(pi / (2 * p))};
}

Trap feature_beyond_a_wave(Random& random) {
  const double k = random.scale(-2, 2);
  const Trap base = random.below(5) > 0
                        ? wave(random, k)
                        : Trap{fmt::format("j0({0} * x) * {0}", k), {0, infinity}, 1};
  const double c = random.scale(1, 8) / k;
  const double w = c * random.scale(-6, -1);
  const double mass = random.scale(-7, 1);
  const Trap added = one_of(
      random,
      std::array<Trap, 4>{
          {{fmt::format("exp(-((x - {}) / {})^2)", c, w), {}, w * std::sqrt(pi)},
           {fmt::format("1 / (1 + ((x - {}) / {})^2)", c, w), {}, w * (pi / 2 + std::atan(c / w))},
           {fmt::format("1 / (1 + (x / {})^2)", c), {}, c * pi / 2},
           {fmt::format("(x > {} && x < {})", c, 2 * c), {}, c}}});
  return {fmt::format("{} + {} * {}", base.formula, mass / added.value, added.formula), base.domain,
          base.value + mass, base.scale + mass};
}

Trap slow_beat(Random& random) {
  const double a = random.scale(-2, 2);
  const double b = a * (1 + random.sign() * random.scale(-8, -0.5));
  return one_of(
      random, std::array<Trap, 3>{
                  {{fmt::format("sin({} * x) * cos({} * x) / x", a, b),
                    {0, infinity},
                    a > b ? pi / 2 : 0,
                    pi / 2},
                   {fmt::format("sin({} * x) * sin({} * x) / x^2", a, b),
                    {0, infinity},
                    pi / 2 * std::min(a, b)},
                   {fmt::format("(cos({} * x) - cos({} * x)) / x^2 + sin({} * x)^2 / x^2", a, b, a),
                    {0, infinity},
                    pi / 2 * b}}});
}

/// No rule for products takes these apart.
Trap bessel_beat(Random& random) {
  const double b = 1 + random.sign() * random.scale(-6, -0.3);
  return {fmt::format("j1(x) * j1({} * x) / x", b), {0, infinity}, std::min(b, 1 / b) / 2};
}

Trap folded_constant(Random& random) {
  const double r = 1 - random.scale(-6, -1);
  const double n = std::round(random.scale(2, 8));
  const double small = random.scale(-9, -3);
  return one_of(
      random,
      std::array<Trap, 3>{
          {{fmt::format("1 / (1 - 2 * {0} * cos(x - {1}) + {0}^2)", r, random.between(0.5, 5)),
            {0, 2 * pi},
            2 * pi / ((1 - r) * (1 + r))},
           {fmt::format("exp({0} * log(x) - x - lgamma({0} + 1))", n), {0, infinity}, 1},
           {fmt::format("exp(-x * (1 - cos({})))", small),
            {0, infinity},
            0.5 / std::pow(std::sin(small / 2), 2)}}});
}

Trap rough_singular_point(Random& random) {
  const double k = random.scale(-4, 4);
  const double s = random.between(0.1, 2);
  const double p = random.between(0.1, 0.9);
  const double q = random.between(0.1, 0.9);
  const double factor = random.scale(-4, 0);
  return one_of(random,
                std::array<Trap, 2>{
                    {{fmt::format("x^{} / (exp({} * x) - 1)", s, k),
                      {0, infinity},
                      std::tgamma(s + 1) * boost::math::zeta(s + 1) / std::pow(k, s + 1)},
                     {fmt::format("({0} - x)^-{1} + {2} * ({0} - x)^-{3}", k, p, factor, q),
                      {0, k},
                      std::pow(k, 1 - p) / (1 - p) + factor * std::pow(k, 1 - q) / (1 - q)}}});
}

Trap weak_divergence(Random& random) {
  const double c = random.scale(-3, 3.5);
  const double weak = random.scale(-40, -5);
  const double power = random.below(2) == 0 ? 1 + random.below(3) : random.between(1, 3);
  const std::string pole = fmt::format("abs(x - {})^{}", c, power);
  return one_of(
      random, std::array<Trap, 6>{
                  {{fmt::format("exp(-x) / {}", pole), {0, infinity}},
                   {fmt::format("exp(-x^2) / (x^2 - {})", c), {-infinity, infinity}},
                   {fmt::format("cos(x / {}) + {} / {}", c, weak, pole),
                    {0, random.below(2) == 0 ? c : 3 * c}},
                   {fmt::format("exp(-x / {0}) * (1 + {1} * tan(x / {0}))", c, weak), {0, 2 * c}},
                   {fmt::format("{} + {} / (1 + x)", wave(random, c).formula, weak), {0, infinity}},
                   {fmt::format("1 / (1 + x^2) + {} / (1 + x)^{}", weak, random.between(0, 1)),
                    {0, infinity}}}});
}

void check(Trap (*draw)(Random&), int count, int percent,
           std::size_t max_pieces = FitOptions().max_pieces) {
  constexpr double tolerance = 1e-10;
  Tally tally;
  for (int seed = 0; seed < count; ++seed) {
    Random random(seed);
    const Trap trap = draw(random);
    const std::string shown =
        fmt::format("--f \"{}\" --domain {}:{}", trap.formula, trap.domain.lo, trap.domain.hi);
    const auto run = [&] {
      return integrate(parse_formula(trap.formula), trap.domain.lo, trap.domain.hi,
                       {.tolerance = tolerance, .max_pieces = max_pieces});
    };
    if (std::isnan(trap.value))
      tally.add_impossible(shown, "diverges", [&] { return run().report.status; });
    else
      tally.add(shown, [&] {
        const Integral result = run();
        return Outcome{result.report.message,
                       std::abs(result.value - trap.value) / (tolerance * trap.scale)};
      });
  }
  tally.expect_settled(percent);
}

TEST(RandomTraps, FeaturesAroundWhichDoublesCancel) { check(cancelling_feature, n_draws(200), 99); }
TEST(RandomTraps, Waves) { check(lone_wave, n_draws(100), 99); }
TEST(RandomTraps, FeaturesBeyondAWave) { check(feature_beyond_a_wave, n_draws(100), 98); }
TEST(RandomTraps, SlowBeats) { check(slow_beat, n_draws(100), 99); }
TEST(RandomTraps, BeatsOfBesselFunctions) { check(bessel_beat, n_draws(100) / 10, 10, 20'000); }
TEST(RandomTraps, ConstantsThatLoseDigits) { check(folded_constant, n_draws(100), 99); }
TEST(RandomTraps, RoughSingularPoints) { check(rough_singular_point, n_draws(100), 98); }
TEST(RandomTraps, WeakDivergences) { check(weak_divergence, n_draws(200), 99); }

}  // namespace
}  // namespace primitiva::test
