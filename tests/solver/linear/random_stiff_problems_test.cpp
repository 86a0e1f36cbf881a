// Equations that amplify an error by many orders, at random places and scales.

#include <primitiva/dnni_integrator.h>
#include <primitiva/driver.h>
#include <primitiva/fit.h>
#include <primitiva/solve.h>

#include <boost/math/quadrature/gauss.hpp>

#include "tests/tally.h"

namespace primitiva::test {
namespace {

using Real = long double;
using End = BoundaryCondition;

struct Typed {
  std::array<std::string, 4> formulas;  ///< α, β, γ and f.
  Interval domain;
  End left;
  End right;
  bool conservative = false;

  std::string shown() const {
    const auto show = [](End end) {
      return end.is_none() ? "none" : fmt::format("robin={},{},{}", end.a, end.b, end.value);
    };
    return fmt::format(
        R"(--alpha "{}" --beta "{}" --gamma "{}" --f "{}" --domain {}:{} --left {} --right {}{})",
        formulas[0], formulas[1], formulas[2], formulas[3], domain.lo, domain.hi, show(left),
        show(right), conservative ? " --conservative" : "");
  }

  Solution solve(double tolerance) const {
    const Problem problem{parse_formula(formulas[0]),
                          parse_formula(formulas[1]),
                          parse_formula(formulas[2]),
                          parse_formula(formulas[3]),
                          domain,
                          left,
                          right,
                          conservative};
    return primitiva::solve({.problem = problem, .tolerance = tolerance})
        .values.solution.function("u");
  }
};

void add(Tally& tally, const Typed& typed, double tolerance, const std::vector<double>& x,
         const std::vector<double>& u) {
  tally.add(fmt::format("{} --tol {}", typed.shown(), tolerance), [&] {
    const Solution solution = typed.solve(tolerance);
    double error = 0;
    double size = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      error = max_or_nan(error, std::abs(solution(x[i]) - u[i]));
      size = std::max(size, std::abs(u[i]));
    }
    return Outcome{solution.report().message, error / size / tolerance};
  });
}

void add(Tally& tally, const Typed& typed, double tolerance, const Integrand& exact) {
  const std::vector<double> x = even_steps(typed.domain, 1001);
  std::vector<double> u(x.size());
  exact(x, u);
  add(tally, typed, tolerance, x, u);
}

/// The potential φ, in t, with its slope. u' is a multiple of exp(φ).
struct Barriers {
  std::string potential;
  std::string slope;
  std::function<Real(Real)> at;
};

Barriers draw_barriers(Random& random, double k) {
  const double n = random.between(4, 12);
  const double tilt = random.between(-2, 2);
  switch (random.below(4)) {
    case 0:
      return {fmt::format("{} * t^2", k), fmt::format("2 * {} * t", k),
              [=](Real t) { return k * t * t; }};
    case 1:
      return {fmt::format("{} * abs(t)", k), fmt::format("{} * sign(t)", k),
              [=](Real t) { return k * std::abs(t); }};
    case 2:
      return {fmt::format("{} * t^4", k), fmt::format("4 * {} * t^3", k),
              [=](Real t) { return k * t * t * t * t; }};
    default:
      return {fmt::format("{} * cos({} * t) + {} * t", -k / 2, n, tilt),
              fmt::format("{} * {} * sin({} * t) + {}", k / 2, n, n, tilt),
              [=](Real t) { return -k / 2 * std::cos(n * t) + tilt * t; }};
  }
}

std::string in_x(const std::string& text, double length) {
  std::string result;
  for (const char c : text)
    result += c == 't' ? fmt::format("(x / {})", length) : std::string(1, c);
  return result;
}

TEST(RandomStiffProblems, WeighBarriersAgainstEachOther) {
  Tally tally;
  for (int seed = 0; seed < n_draws(60); ++seed) {
    Random random(seed);
    const bool conservative = random.below(2) == 0;
    const double k = random.scale(0.5, conservative ? 2.7 : 3.6);
    const Barriers barriers = draw_barriers(random, k);
    const double length = random.scale(-4, 4);
    const Interval domain{-length, length * (1 + random.between(-1, 1) / (k + 3))};

    const auto n_steps = static_cast<std::size_t>(200 + k);
    std::vector<double> x = even_steps({domain.lo, 0}, n_steps);
    x.pop_back();
    std::ranges::copy(even_steps({0, domain.hi}, n_steps), std::back_inserter(x));
    std::vector<Real> resistance{0};
    for (std::size_t i = 1; i < x.size(); ++i)
      resistance.push_back(resistance.back() +
                           boost::math::quadrature::gauss<Real, 15>::integrate(
                               [&](Real y) { return std::exp(barriers.at(y / length)); },
                               Real{x[i - 1]}, Real{x[i]}));
    std::vector<double> u(x.size());
    std::ranges::transform(resistance, u.begin(), [&](Real part) {
      return static_cast<double>(1 - 3 * part / resistance.back());
    });

    const std::string alpha = conservative ? in_x("exp(-(" + barriers.potential + "))", length)
                                           : fmt::format("{}", -length);
    const Typed typed{{alpha, conservative ? "0" : in_x(barriers.slope, length), "0", "0"},
                      domain,
                      End::dirichlet(1),
                      End::dirichlet(-2),
                      conservative};
    add(tally, typed, random.scale(-9, -3), x, u);
  }
  tally.expect_settled(98);
}

TEST(RandomStiffProblems, TakeWeightsOfManyOrders) {
  Tally tally;
  for (int seed = 0; seed < n_draws(100); ++seed) {
    Random random(seed);
    const double length = random.scale(-4, 4);
    const double k = random.scale(0.5, 2.5);
    const double m = random.below(2) == 0 ? 1 + random.below(8) : random.between(1, 8);
    const int kind = random.below(3);
    // The weight, and its logarithm's slope times that of u.
    const double n = random.between(1, 12);
    const std::string slope = fmt::format("{} * sin({} * t)", -n, n);
    const std::string weight = kind == 0   ? fmt::format("exp({} * t)", -k)
                               : kind == 1 ? fmt::format("exp({} * t^2)", -k)
                                           : fmt::format("t^{}", m);
    const std::string drift = (kind == 0   ? fmt::format("{}", -k)
                               : kind == 1 ? fmt::format("{} * t", -2 * k)
                                           : fmt::format("{} / t", m)) +
                              " * " + slope;
    const bool conservative = kind == 2 || random.below(2) == 0;
    const double decay = random.below(2) == 0 ? 0 : random.scale(-1, 3);
    const std::string f = fmt::format("{0} * ({1}^2 * cos({1} * t) + {2} * cos({1} * t) - {3})",
                                      weight, n, decay, conservative ? drift : "0");
    const Typed typed{{in_x(fmt::format("-{}^2 * {}", length, weight), length), "0",
                       in_x(fmt::format("{} * {}", decay, weight), length), in_x(f, length)},
                      {0, length},
                      kind == 2 ? End::neumann(0) : End::dirichlet(1),
                      End::dirichlet(std::cos(n)),
                      conservative};
    add(tally, typed, random.scale(-9, -4), [=](double x) { return std::cos(n * x / length); });
  }
  tally.expect_settled(99);
}

TEST(RandomStiffProblems, ReachTheEndsOfTheRangeOfDoubles) {
  Tally tally;
  for (int seed = 0; seed < n_draws(200); ++seed) {
    Random random(seed);
    // The sizes of x, u and f are drawn so that they, the flux and α all stay within range.
    const int way = random.below(4);
    const double length = way == 0 ? random.scale(-125, 125) : random.scale(-3, 3);
    const double height = way == 1   ? random.scale(-250, 250)
                          : way == 0 ? length * length
                                     : random.scale(-20, 20);
    const double factor = way == 2 ? random.scale(-250, 250) : way == 0 ? length * length : 1;
    const double n = random.between(1, 20);
    if (way == 3) {
      const double rate = random.between(50, 600);
      const Typed typed{{"0", fmt::format("{}", length), fmt::format("{}", -rate), "0"},
                        {0, length},
                        End::dirichlet(height),
                        End()};
      add(tally, typed, 1e-8, [=](double x) { return height * std::exp(rate * x / length); });
      continue;
    }
    const double size = way == 0 ? 1 : factor;
    const Typed typed{
        {fmt::format("{}", way == 0 ? -1 : -size * length * length), "0", "0",
         fmt::format("{} * sin({} * (x / {}))", (way == 0 ? 1 : size * height) * n * n, n, length)},
        {0, length},
        End::dirichlet(0),
        End::dirichlet(height * std::sin(n))};
    add(tally, typed, 1e-8, [=](double x) { return height * std::sin(n * x / length); });
  }
  tally.expect_settled(99);
}

TEST(RandomStiffProblems, CountWhatGaussPointsMissOfAnUnboundedCoefficient) {
  Tally tally;
  for (int seed = 0; seed < n_draws(100); ++seed) {
    Random random(seed);
    const double c = random.below(2) == 0 ? 0 : random.between(0.1, 0.9);
    const double lo = c == 0 && random.below(2) == 0 ? -random.between(0.1, 1) : 0;
    const double s = random.between(0.2, 0.9);
    const std::string power = fmt::format("abs(x - {})^{}", c, 1 - s);
    const auto rise = [=](double x) {
      return (std::copysign(std::pow(std::abs(x - c), s), x - c) + std::pow(c - lo, s)) / s;
    };
    const double tolerance = random.scale(-7, -2);
    switch (random.below(3)) {
      case 0:
        add(tally, {{"0", "1", "-1/" + power, "0"}, {lo, 1}, End::dirichlet(1), End()}, tolerance,
            [=](double x) { return std::exp(rise(x)); });
        break;
      case 1:
        add(tally,
            {{power, "0", "0", "0"}, {lo, 1}, End::dirichlet(0), End::dirichlet(rise(1)), true},
            tolerance, rise);
        break;
      default:
        add(tally,
            {{power, "0", "0", "1"},
             {lo, 1},
             End::neumann(-std::pow(c - lo, s) / s),
             End::dirichlet(std::pow(1 - c, s + 1) / s / (s + 1))},
            tolerance, [=](double x) { return std::pow(std::abs(x - c), s + 1) / s / (s + 1); });
    }
  }
  tally.expect_settled(80);
}

TEST(RandomStiffProblems, WithManySolutionsAtASingularEndAreRefused) {
  Tally tally;
  for (int seed = 0; seed < n_draws(200); ++seed) {
    Random random(seed);
    const double length = random.scale(-4, 4);
    const double end = random.below(2) == 0 ? 0 : length * random.between(-2, 2);
    const std::string d = fmt::format("(x - ({}))", end);
    // The solutions go as d^r and d^s, and both vanish at the end.
    const double r = random.scale(-8, 0);
    const double s = random.between(0.1, 2);
    const bool first_order = random.below(4) == 0;
    const double side = random.sign();
    Typed typed{{d + "^2", fmt::format("{} * {}", 1 - r - s, d), fmt::format("{}", r * s), "0"},
                internal::between(end, end + side * length),
                End::dirichlet(0),
                End::dirichlet(1)};
    if (first_order) {
      typed.formulas = {"0", d, fmt::format("{}", -r), "0"};
      typed.right = End();
    }
    if (side < 0) std::swap(typed.left, typed.right);
    tally.add_impossible(typed.shown(), "no unique solution",
                         [&] { return typed.solve(1e-6).report().status; });
  }
  tally.expect_settled(99);
}

}  // namespace
}  // namespace primitiva::test
