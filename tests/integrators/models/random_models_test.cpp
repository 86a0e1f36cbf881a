// What is read from a model later: members of families, quantiles, and solves from a saved file.

#include <primitiva/dnni_integrator.h>
#include <primitiva/fit_family.h>
#include <primitiva/model_file.h>
#include <primitiva/solve.h>

#include <boost/math/distributions.hpp>

#include "integrators/models/quantiles.h"
#include "tests/tally.h"

namespace primitiva::test {
namespace {

using Real = long double;

FamilyFit train(const std::string& formula, Interval domain, Interval range, double tolerance) {
  return fit_family(
      [&](std::span<const double> p) {
        return parse_formula(formula, {{"a", p[0]}});
      },
      domain, {{"a", range}}, {.tolerance = tolerance});
}

/// A positive f, with its integral from the domain's left end.
struct KnownFamily {
  std::string formula;
  Interval domain;
  Interval range;
  std::function<double(double x, double a)> integral;
};

KnownFamily draw_family(Random& random, int kind) {
  const double lo = random.scale(-6, 1);
  const Interval decades{lo, lo * random.scale(2, 7)};
  switch (kind) {
    case 0:
      return {"exp(-a*x)", {0, infinity}, decades, [](double x, double a) {
                return -std::expm1(-a * x) / a;
              }};
    case 1:
      return {"exp(-(x/a)^2)/a", {-infinity, infinity}, decades, [](double x, double a) {
                return std::sqrt(pi) / 2 * std::erfc(-x / a);
              }};
    case 2:
      return {"1/(1 + a*x)", {0, 1}, {0, random.scale(2, 9)}, [](double x, double a) {
                return a == 0 ? x : std::log1p(a * x) / a;
              }};
    case 3:
      return {"x^a",
              {0, 1},
              {random.scale(-2, -0.3) - 1, random.between(1, 6)},
              [](double x, double a) { return std::pow(x, a + 1) / (a + 1); }};
    case 4:
      return {"1/(a^2 + x^2)", {0, 1}, decades, [](double x, double a) {
                return std::atan(x / a) / a;
              }};
    case 5:
      return {"x/(x + a)", {0, 1}, {0, random.scale(0, 3)}, [](double x, double a) {
                return a == 0 ? x : x - a * std::log1p(x / a);
              }};
    case 6:
      return {"1 + a*exp(-a)*x", {0, 1}, {0, random.scale(2, 9)}, [](double x, double a) {
                return x + a * std::exp(-a) * x * x / 2;
              }};
    default:
      return {"exp(-x) + 0.001*a*exp(-a*x)", {0, infinity}, decades, [](double x, double a) {
                return -std::expm1(-x) - 0.001 * std::expm1(-a * x);
              }};
  }
}

TEST(RandomFamilies, HoldOverDecadesOfTheirParameter) {
  constexpr int n_kinds = 8;
  constexpr int members_per_family = 100;
  Tally tally;
  for (int seed = 0; seed < n_draws(n_kinds * members_per_family) / members_per_family; ++seed) {
    Random random(seed);
    const KnownFamily known = draw_family(random, seed % n_kinds);
    const double tolerance = random.scale(-8, -4);
    const FamilyFit family = train(known.formula, known.domain, known.range, tolerance);
    for (int i = 0; i < members_per_family; ++i) {
      const double a = known.range.lo + known.range.width() * random.scale(i % 2 == 0 ? -9 : -1, 0);
      const double x =
          i % 3 == 0 ? known.domain.hi : std::min(random.scale(-9, 7), known.domain.hi);
      tally.add(fmt::format("--f \"{}\" --param a={}:{} --tol {}, at x = {}, a = {}", known.formula,
                            known.range.lo, known.range.hi, tolerance, x, a),
                [&] {
                  return Outcome{family.report.message,
                                 std::abs(family.model(x, std::array{a}) - known.integral(x, a)) /
                                     (tolerance * known.integral(known.domain.hi, a))};
                });
    }
  }
  tally.expect_settled(95);
}

template <class Distribution>
void add_quantiles(Tally& tally, Random& random, const std::string& density, Interval domain,
                   const Distribution& known) {
  const double tolerance = random.scale(-13, -6);
  const Antiderivative cdf = fit(parse_formula(density), domain, {.tolerance = tolerance}).model;
  const internal::Quantiles quantiles(cdf);
  const double width = quantile(known, 0.75) - quantile(known, 0.25);
  for (int i = 0; i < 10; ++i) {
    const double tail = random.scale(i % 2 == 0 ? -14.5 : -3, -0.3);
    const double level = random.below(2) == 0 ? tail : 1 - tail;
    tally.add(fmt::format("--f \"{}\" --tol {} at {}", density, tolerance, level), [&] {
      const double x = quantiles.at(level);
      const double truth = quantile(known, level);
      const double promised =
          std::max(1e-5, std::sqrt(tolerance)) * std::max(width, std::abs(truth - median(known)));
      return Outcome{quantiles.doubt(level, x), std::abs(x - truth) / promised};
    });
  }
}

TEST(RandomQuantiles, AreRightOrInDoubt) {
  namespace math = boost::math;
  Tally tally;
  for (int seed = 0; seed < n_draws(1000) / 10; ++seed) {
    Random random(seed);
    const double w = random.scale(-5, 5);
    const double c = w * random.between(-100, 100);
    const double shape = random.between(0.3, 20);
    if (seed % 3 == 0)
      add_quantiles(tally, random,
                    fmt::format("exp(-((x - ({0})) / {1})^2 / 2) / sqrt(2*pi) / {1}", c, w),
                    {-infinity, infinity}, math::normal(c, w));
    else if (seed % 3 == 1)
      add_quantiles(tally, random, fmt::format("{1} / pi / ({1}^2 + (x - ({0}))^2)", c, w),
                    {-infinity, infinity}, math::cauchy(c, w));
    else
      add_quantiles(tally, random,
                    fmt::format("(x / {0})^({1} - 1) * exp(-x / {0}) / gamma({1}) / {0}", w, shape),
                    {0, infinity}, math::gamma_distribution(shape, w));
  }
  tally.expect_settled(65);
}

/// A peak on [0, 1], and the solution of u' = rate · u + f from u(0) = 0.
struct Peak {
  double centre;
  double sharpness;

  double operator()(double x) const { return std::exp(-std::pow(sharpness * (x - centre), 2)); }
  double grown(double x, double rate) const {
    const Real shift = rate / (2 * sharpness);
    const Real from = sharpness * -centre + shift;
    const Real to = sharpness * (x - centre) + shift;
    const Real between =
        from > 0 ? std::erfc(from) - std::erfc(to) : std::erfc(-to) - std::erfc(-from);
    return static_cast<double>(std::exp(rate * (x - centre) + shift * shift) * between) *
           std::sqrt(pi) / (2 * sharpness);
  }
};

/// The estimate must cover the error whatever the status, which may well be `inaccurate`.
void add_solves(Tally& tally, Random& random, const std::string& shown, const Antiderivative& model,
                Peak peak, double least_tolerance) {
  for (int i = 0; i < 5; ++i) {
    const double rate = i < 2 ? random.between(-20, 3) : random.between(3, 60);
    const double tolerance = least_tolerance * random.scale(0, 2);
    tally.add(fmt::format("{}, centre {}, sharpness {}, rate {}, --tol {}", shown, peak.centre,
                          peak.sharpness, rate, tolerance),
              [&] {
                const Solution u = solve_adaptively(
                    {.beta = 1, .gamma = -rate, .left = BoundaryCondition::dirichlet(0)},
                    DnniIntegrator(model), {.tolerance = tolerance});
                const auto exact = [&](double x) { return peak.grown(x, rate); };
                const std::vector<double> x = even_steps({0, 1}, 201);
                const double error = largest_difference(u, exact, x);
                EXPECT_LE(error, u.report().error_estimate) << shown << ", rate " << rate;
                return Outcome{u.report().message,
                               error / (tolerance * largest_difference(Integrand(0), exact, x))};
              });
  }
}

TEST(RandomSavedModels, OfFamiliesGiveSolutionsThatKnowTheirError) {
  const Scratch scratch;
  Tally tally;
  for (int seed = 0; seed < n_draws(200) / 100; ++seed) {
    Random random(seed);
    const double sharpness = random.between(5, 25);
    save(train(fmt::format("exp(-({} * (x - a))^2)", sharpness), {0, 1}, {0.2, 0.8}, 1e-6).model,
         scratch / "m.json");
    const Family family = load_family(scratch / "m.json");
    for (int i = 0; i < 20; ++i) {
      const double centre = random.between(0.2, 0.8);
      add_solves(tally, random, "a family", family.at(std::array{centre}), {centre, sharpness},
                 1e-5);
    }
  }
  tally.expect_settled(40);
}

TEST(RandomSavedModels, OfFormulasGiveSolutionsThatKnowTheirError) {
  const Scratch scratch;
  Tally tally;
  for (int seed = 0; seed < n_draws(400) / 5; ++seed) {
    Random random(seed);
    const Peak peak{random.between(0.1, 0.9), random.scale(0.5, 2)};
    const double tolerance = random.scale(-13, -6);
    const std::string formula = fmt::format("exp(-({} * (x - {}))^2)", peak.sharpness, peak.centre);
    save(fit(parse_formula(formula), {0, 1}, {.tolerance = tolerance}).model, scratch / "m.json");
    add_solves(tally, random, fmt::format("fitted to {}", tolerance),
               load_antiderivative(scratch / "m.json"), peak, 100 * tolerance);
  }
  tally.expect_settled(50);
}

/// Samples of the peak, with noise that may be far larger on one side, and with a gap.
Fit fit_samples(Random& random, Peak peak) {
  std::vector<double> x = random.nodes({0, 1}, static_cast<std::size_t>(random.scale(2.3, 3.7)));
  const double start = random.between(0.05, 0.85);
  const double gap = random.between(0, 1) / peak.sharpness;
  std::erase_if(x,
                [&](double point) { return start < point && point < std::min(start + gap, 0.95); });
  const double noise = random.scale(-8, -3);
  const double edge = random.between(0.1, 0.9);
  const double contrast = random.scale(-1.5, 1.5);
  std::vector<double> f(x.size());
  std::ranges::transform(x, f.begin(), [&](double point) {
    return peak(point) + noise * (point < edge ? contrast : 1) * random.normal();
  });
  return fit(x, f);
}

TEST(RandomSavedModels, OfDataGiveIntegralsAndSolutionsThatKnowTheirError) {
  const Scratch scratch;
  Tally tally;
  for (int seed = 0; seed < n_draws(300) / 5; ++seed) {
    Random random(seed);
    const Peak peak{random.between(0.2, 0.8), random.between(3, 15)};
    save(fit_samples(random, peak).model, scratch / "m.json");
    const Antiderivative model = load_antiderivative(scratch / "m.json");
    EXPECT_LE(largest_difference(
                  model, [&](double x) { return peak.grown(x, 0); }, even_steps({0, 1}, 501)),
              model.error_estimate())
        << "seed " << seed;
    add_solves(tally, random, fmt::format("data of seed {}", seed), model, peak, 1e-3);
  }
  tally.expect_settled(30);
}

}  // namespace
}  // namespace primitiva::test
