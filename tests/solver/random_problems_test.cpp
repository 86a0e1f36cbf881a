// Manufactured solutions under random coefficients, conditions, domains and scales.

#include <primitiva/dnni_integrator.h>
#include <primitiva/fit.h>
#include <primitiva/solve.h>

#include "solver/field/true_errors.h"
#include "solver/linear/checked.h"
#include "tests/tally.h"

namespace primitiva::test {
namespace {

/// A function of t, which runs from 0 to 1 across the domain, with its first two derivatives.
using Term = std::array<std::string, 3>;

Term draw_term(Random& random) {
  const double c = random.between(0.05, 0.95);
  switch (random.below(5)) {
    case 0: {
      const std::string phase = fmt::format("({} * t + {})", random.scale(0, 2), c);
      const std::string k = phase.substr(1, phase.find(' ') - 1);
      return {"sin" + phase, fmt::format("{} * cos{}", k, phase),
              fmt::format("-{}^2 * sin{}", k, phase)};
    }
    case 1: {
      const double rate = random.sign() * random.scale(0, 4);
      const std::string layer = fmt::format("exp({} * (t - {}))", rate, rate > 0 ? 1 : 0);
      return {layer, fmt::format("{} * {}", rate, layer), fmt::format("({})^2 * {}", rate, layer)};
    }
    case 2: {
      const double k = random.scale(0.5, 3);
      const std::string front = fmt::format("({} * (t - {}))", k, c);
      return {"tanh" + front, fmt::format("{} / cosh{}^2", k, front),
              fmt::format("-2 * {0}^2 * tanh{1} / cosh{1}^2", k, front)};
    }
    case 3: {
      const double p = random.between(1.6, 3);
      return {fmt::format("abs(t - {})^{}", c, p),
              fmt::format("{1} * sign(t - {0}) * abs(t - {0})^({1} - 1)", c, p),
              fmt::format("{1} * ({1} - 1) * abs(t - {0})^({1} - 2)", c, p)};
    }
    default:
      return {fmt::format("(t - {})^3", c), fmt::format("3 * (t - {})^2", c),
              fmt::format("6 * (t - {})", c)};
  }
}

/// Of one sign, with its derivative.
std::array<std::string, 2> draw_coefficient(Random& random, double size, bool may_jump) {
  const double c = random.between(0.1, 0.9);
  const double k = random.between(-3, 3);
  switch (random.below(may_jump ? 4 : 3)) {
    case 0:
      return {fmt::format("({})", size), "0"};
    case 1:
      return {fmt::format("({} * exp({} * t))", size, k),
              fmt::format("({0} * {1} * exp({1} * t))", size, k)};
    case 2:
      return {fmt::format("({} * (1 + {} * sin({} * t)))", size, c, 4 * k),
              fmt::format("({0} * {1} * {2} * cos({2} * t))", size, c, 4 * k)};
    default:
      return {fmt::format("({} * (t < {} ? 1 : {}))", size, c, std::exp(k)), "0"};
  }
}

struct Draw {
  Problem problem;
  Integrand exact;
  Integrand flux;
  std::string shown;
};

/// Keeps to problems that are well conditioned: u is given where the flow enters, Robin conditions
/// have the sign that loses heat, and growth and oscillation are moderate.
Draw draw(int seed) {
  Random random(seed);
  const double length = random.scale(-5, 5);
  const double start = random.below(2) == 0 ? 0 : length * random.between(-5, 5);
  const double height = random.scale(-8, 8);
  const double factor = random.sign() * random.scale(-8, 8);
  const auto in_x = [&](const std::string& text) {
    std::string result;
    for (std::size_t i = 0; i < text.size(); ++i)
      result += text[i] == 't' && text[i + 1] != 'a'
                    ? fmt::format("((x - ({})) / {})", start, length)
                    : text.substr(i, 1);
    return result;
  };

  const Term first = draw_term(random);
  const Term second = draw_term(random);
  Term u;
  for (std::size_t k = 0; k < u.size(); ++k)
    u[k] = fmt::format("({} * ({} + 0.7 * ({})))", height, first[k], second[k]);

  const bool first_order = random.below(5) == 0;
  const bool conservative = random.below(2) == 0;
  const double flow = first_order || random.below(3) > 0 ? random.sign() * random.scale(-1, 3) : 0;
  const double decay =
      random.below(4) == 0
          ? -random.between(0, 1) * (first_order ? std::abs(flow) : random.scale(0, 3))
          : random.scale(-1, 5);
  const auto alpha = draw_coefficient(random, first_order ? 0 : -factor, !conservative);
  const auto beta =
      draw_coefficient(random, factor * (decay < 0 && !first_order ? 0.003 : 1) * flow, true);
  const auto gamma = draw_coefficient(random, factor * decay, true);
  const std::array formulas{
      in_x(fmt::format("{} * {}^2", alpha[0], length)),
      in_x(fmt::format("{} * {}", beta[0], length)), in_x(gamma[0]),
      in_x(fmt::format("{} * {} + ({} + {}) * {} + {} * {}", alpha[0], first_order ? "0" : u[2],
                       beta[0], conservative ? alpha[1] : "0", u[1], gamma[0], u[0]))};

  const Integrand exact = parse_formula(in_x(u[0]));
  const Integrand slope = parse_formula(in_x(u[1]));
  const auto condition = [&](double x, double outward) {
    const bool is_inflow = flow * outward < 0;
    if (first_order && !is_inflow) return BoundaryCondition();
    const int kind = is_inflow ? 0 : random.below(3);
    const double a = kind == 1 ? 0 : 1;
    const double b = kind == 0 ? 0 : outward * length * random.scale(-2, 2);
    return BoundaryCondition{a, b, a * exact(x) + b * slope(x) / length};
  };
  const Interval domain{start, start + length};
  const Problem problem{parse_formula(formulas[0]),
                        parse_formula(formulas[1]),
                        parse_formula(formulas[2]),
                        parse_formula(formulas[3]),
                        domain,
                        condition(domain.lo, -1),
                        condition(domain.hi, 1),
                        conservative};
  const auto show = [](const BoundaryCondition& end) {
    return end.is_none() ? "none" : fmt::format("robin={},{},{}", end.a, end.b, end.value);
  };
  return {
      problem, exact, parse_formula(in_x(fmt::format("{} * {} * {}", alpha[0], length, u[1]))),
      fmt::format(
          R"(seed {}: --alpha "{}" --beta "{}" --gamma "{}" --f "{}" --domain {}:{} --left {} --right {} --exact "{}"{})",
          seed, formulas[0], formulas[1], formulas[2], formulas[3], domain.lo, domain.hi,
          show(problem.left), show(problem.right), in_x(u[0]),
          conservative ? " --conservative" : "")};
}

/// The largest error, and max|u|, at points inside every cell and across the domain.
std::pair<double, double> measure(const Solution& solution, const Integrand& exact) {
  std::vector<double> points = even_steps(solution.mesh().domain(), 2001);
  const auto nodes = solution.mesh().nodes();
  for (std::size_t i = 1; i < nodes.size(); ++i)
    std::ranges::copy(even_steps({nodes[i - 1], nodes[i]}, 8), std::back_inserter(points));
  return {largest_difference(solution, exact, points),
          largest_difference(Integrand(0), exact, points)};
}

DnniIntegrator train(const Problem& problem) {
  return DnniIntegrator(fit(problem.source, problem.domain, {.tolerance = 1e-13}).model);
}

TEST(RandomProblems, AreRightOrSayThatTheyAreNot) {
  constexpr double tolerance = 1e-8;
  Tally tally;
  for (int seed = 0; seed < n_draws(400); ++seed) {
    const Draw sample = draw(seed);
    tally.add(sample.shown, [&] {
      const Solution solution =
          solve_adaptively(sample.problem, train(sample.problem), {.tolerance = tolerance});
      const auto [error, size] = measure(solution, sample.exact);
      return Outcome{solution.report().message, error / (tolerance * size)};
    });
  }
  tally.expect_settled(99);
}

TEST(RandomProblems, OnAGivenMeshHaveAnEstimateThatCoversTheError) {
  for (int seed = 0; seed < n_draws(200); ++seed) {
    const Draw sample = draw(seed);
    Random random(seed);
    const Mesh mesh(
        random.nodes(sample.problem.domain, static_cast<std::size_t>(random.scale(0.4, 2.5))));
    const Solution solution = solve(sample.problem, mesh, train(sample.problem),
                                    {1 + static_cast<unsigned>(random.below(8))});
    const auto [error, size] = measure(solution, sample.exact);
    // The formula for f is itself rounded.
    EXPECT_LE(error, solution.report().error_estimate + 1e-11 * size) << sample.shown;
    if (solution.report().status == Status::ok) {
      EXPECT_LE(error, 0.05 * size) << sample.shown;
    }
  }
}

/// To a tolerance for even seeds, and on a given mesh for odd ones.
internal::Checked solve_somehow(const Problem& problem, const LoadIntegrator& loads, int seed) {
  Random random(seed + 1'000'000);
  const unsigned degree = 1 + static_cast<unsigned>(random.below(8));
  if (seed % 2 == 0)
    return internal::solve_checked(
        problem, loads, {random.scale(-10, -3), degree > 3 ? std::optional(degree) : std::nullopt});
  return internal::solve_checked(
      problem, Mesh(random.nodes(problem.domain, static_cast<std::size_t>(random.scale(0.4, 3)))),
      loads, degree);
}

TEST(RandomProblems, HaveFluxesWithinTheirEstimate) {
  Tally tally;
  for (int seed = 0; seed < n_draws(400); ++seed) {
    const Draw sample = draw(seed);
    tally.add(sample.shown, [&] {
      const DnniIntegrator loads = train(sample.problem);
      const internal::Checked checked = solve_somehow(sample.problem, loads, seed);
      // The formula for f is itself rounded.
      const double slack = 1e-12 * largest_difference(Integrand(0), sample.flux,
                                                      even_steps(sample.problem.domain, 1001));
      double excess = 0;
      for (const double x : Random(seed).nodes(sample.problem.domain, 12)) {
        const auto [left, right, error] = fluxes_at(std::array{x}, checked, loads)[0];
        for (const double flux : {left, right})
          if (flux != sample.flux(x))
            excess = max_or_nan(excess, std::abs(flux - sample.flux(x)) / (error + slack));
      }
      return Outcome{"", excess};
    });
  }
  tally.expect_settled(100);
}

TEST(RandomProblems, HaveExtremesAndTrueErrorsThatNoSampleExceeds) {
  for (int seed = 0; seed < n_draws(50); ++seed) {
    const Draw sample = draw(seed);
    const internal::Checked checked = solve_somehow(sample.problem, train(sample.problem), seed);
    const auto [error, size] = measure(checked.solution, sample.exact);
    EXPECT_LE(
        error,
        1.02 * internal::true_errors(checked.solution, checked.high.mesh(), sample.exact).anywhere +
            1e-12 * size)
        << sample.shown;
    const auto [integral, min, max] = checked.solution.summary();
    for (const double x : even_steps(sample.problem.domain, 3001))
      ASSERT_NEAR(checked.solution(x), std::clamp(checked.solution(x), min, max),
                  1e-13 * (size + error))
          << sample.shown;
  }
}

}  // namespace
}  // namespace primitiva::test
