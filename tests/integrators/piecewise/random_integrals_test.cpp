// Integrands with known antiderivatives, at random places and scales.

#include <primitiva/fit.h>

#include "report/figures.h"
#include "tests/tally.h"

namespace primitiva::test {
namespace {

using Real = long double;

/// A term in t = (x − c) / w, or in d = x − c.
struct Feature {
  std::string formula;
  std::function<Real(Real)> antiderivative;
  double magnitude = 0;  ///< ∫|f|, from below.
  double place = 0;
  bool decays = false;
};

Feature draw_peak(Random& random, double c, double length) {
  const double w = length * random.scale(-7, 0);
  const std::string t = fmt::format("((x - ({})) / {})", c, w);
  const auto local = [=](Real x) { return (x - c) / w; };
  switch (random.below(4)) {
    case 0:
      return {fmt::format("exp(-{}^2) / {}", t, w),
              [=](Real x) { return std::sqrt(std::numbers::pi_v<Real>) / 2 * std::erf(local(x)); },
              0, c, true};
    case 1:
      return {fmt::format("1 / (1 + {}^2) / {}", t, w), [=](Real x) { return std::atan(local(x)); },
              0, c, true};
    case 2:
      return {fmt::format("1 / cosh({})^2 / {}", t, w), [=](Real x) { return std::tanh(local(x)); },
              0, c, true};
    default:
      return {fmt::format("exp(-abs({})) / {}", t, w),
              [=](Real x) { return std::copysign(std::expm1(-std::abs(local(x))), local(x)); }, 0,
              c, true};
  }
}

Feature draw_jump(Random& random, double c, double length) {
  const double w = length * random.scale(-4, -0.5);
  const double end = c + w;
  switch (random.below(4)) {
    case 0:
      return {fmt::format("(x < {} ? 1 : 3) / {}", c, length),
              [=](Real x) { return (x < c ? 1 : 3) * (x - c) / length; }, 0, c};
    case 1:
      return {fmt::format("(x > {} && x <= {}) / {}", c, end, w),
              [=](Real x) { return (std::clamp<Real>(x, c, end) - c) / w; }, 0, c, true};
    case 2:
      return {fmt::format("abs(x - ({})) / {}^2", c, length),
              [=](Real x) { return (x - c) * std::abs(x - c) / 2 / length / length; }, 0, c};
    default:
      return {fmt::format("max(0, 1 - abs(x - ({0})) / {1}) / {1}", c, w),
              [=](Real x) {
                const Real t = std::clamp<Real>((x - c) / w, -1, 1);
                return t - t * std::abs(t) / 2;
              },
              0, c, true};
  }
}

Feature draw_singularity(Random& random, double c, double length) {
  const std::string t = fmt::format("(abs(x - ({})) / {})", c, length);
  if (random.below(4) == 0)
    return {fmt::format("-log({} / 2) / {}", t, length),
            [=](Real x) {
              return x == c ? 0 : (x - c) / length * (1 - std::log(std::abs(x - c) / length / 2));
            },
            0, c};
  const double power = random.between(-0.9, 1.5);
  return {fmt::format("{}^({}) / {}", t, power, length),
          [=](Real x) {
            return std::copysign(std::pow(std::abs(x - c) / length, power + 1.0L), x - c) /
                   (power + 1.0L);
          },
          0, c};
}

Feature draw_wave(Random& random, double c, double length) {
  const double k = random.scale(0.6, 3.5) / length;
  return {fmt::format("cos({} * (x - ({}))) / {}", k, c, length),
          [=](Real x) { return std::sin(k * (x - c)) / k / length; }, 0.4, c};
}

struct Draw {
  std::string formula;
  Interval domain;
  std::vector<Feature> features;
  double height = 1;
  double magnitude = 0;

  double truth(double x) const {
    Real sum = 0;
    for (const Feature& feature : features)
      sum += feature.antiderivative(x) - feature.antiderivative(domain.lo);
    return static_cast<double>(height * sum);
  }
};

Draw draw(int seed) {
  Random random(seed);
  const double length = random.scale(-6, 6);
  const double start = random.below(3) == 0 ? 0 : length * random.between(-3, 3);
  Draw result{.domain = {start, start + length}, .height = random.sign() * random.scale(-10, 10)};
  const int n_features = 1 + random.below(2);
  for (int i = 0; i < n_features; ++i) {
    const int where = random.below(6);
    const double c = where == 0   ? start
                     : where == 1 ? start + length
                                  : start + length * random.between(0, 1);
    const std::array kinds{draw_peak, draw_jump, draw_singularity, draw_wave};
    result.features.push_back(
        kinds.at(static_cast<std::size_t>(random.below(4)))(random, c, length));
  }
  if (std::ranges::all_of(result.features, &Feature::decays) && random.below(2) == 0) {
    result.domain.hi = infinity;
    if (random.below(2) == 0) result.domain.lo = -infinity;
  }
  for (const Feature& feature : result.features) {
    result.formula += (result.formula.empty() ? "" : " + ") + feature.formula;
    const auto mass = static_cast<double>(feature.antiderivative(result.domain.hi) -
                                          feature.antiderivative(result.domain.lo));
    result.magnitude = std::max({result.magnitude, feature.magnitude, mass});
  }
  result.formula = fmt::format("{} * ({})", result.height, result.formula);
  result.magnitude *= std::abs(result.height);
  return result;
}

constexpr double tolerance = 1e-10;

/// `measure` returns the report and the error. No draw may be wrong and `ok`, and 99% must be `ok`.
template <class Measure>
void check_draws(int first_seed, int count, const Measure& measure) {
  Tally tally;
  for (int seed = first_seed; seed < first_seed + count; ++seed) {
    const Draw integral = draw(seed);
    tally.add(
        fmt::format("seed {}: --f \"{}\" --domain {}:{}", seed, integral.formula,
                    integral.domain.lo, integral.domain.hi),
        [&] {
          const auto [report, error] = measure(integral);
          return Outcome{report.message, error == 0 ? 0 : error / (tolerance * integral.magnitude)};
        });
  }
  tally.expect_settled(99);
}

TEST(RandomIntegrals, AreRightOrSayThatTheyAreNot) {
  check_draws(0, n_draws(1000), [](const Draw& integral) {
    const Integral result = integrate(parse_formula(integral.formula), integral.domain.lo,
                                      integral.domain.hi, {.tolerance = tolerance});
    return std::pair(result.report, std::abs(result.value - integral.truth(integral.domain.hi)));
  });
}

TEST(RandomAntiderivatives, HoldAtEveryX) {
  check_draws(1'000'000, n_draws(500), [](const Draw& integral) {
    const Fit result =
        fit(parse_formula(integral.formula), integral.domain, {.tolerance = tolerance});
    std::vector<double> points = report::telling_points(result.model);
    // Within rounding of a singular point, N1 holds only up to moving x by as much.
    for (const Feature& feature : integral.features)
      std::erase_if(points,
                    [&](double x) { return std::abs(x - feature.place) < 1e-9 * std::abs(x); });
    points.push_back(integral.domain.hi);
    return std::pair(result.report,
                     largest_difference(
                         result.model, [&](double x) { return integral.truth(x); }, points));
  });
}

}  // namespace
}  // namespace primitiva::test
