// Problems in time with closed forms: fronts, waves, and all that a long step could pass over.

#include <fmt/ranges.h>
#include <primitiva/equations.h>

#include "tests/support.h"
#include "tests/tally.h"

namespace primitiva::test {
namespace {

using fmt::format;

struct History {
  Equations problem;
  double until;
  std::string truth;  ///< Of u, in x and t. It need only hold at the end.
  double size = 1;
};

/// On [0, 1], with the truth as the initial value and at both ends.
History following(std::string equation, const std::string& truth, double until, double size = 1) {
  const std::vector given{"u = " + truth};
  return {{.equations = {std::move(equation)},
           .domain = {0, 1},
           .left = given,
           .right = given,
           .initial = given},
          until,
          truth,
          size};
}

/// With insulated ends, from one level to another.
History level(const std::string& source, double first, double until, double last) {
  return {{.equations = {"u_t = u'' + " + source},
           .domain = {0, 1},
           .left = {"u' = 0"},
           .right = {"u' = 0"},
           .initial = {format("u = {}", first)}},
          until,
          format("{}", last),
          last};
}

History burgers_front(Random& random) {
  const double viscosity = random.scale(-4, -2);
  const double speed = random.between(-0.3, 0.3);
  return following(format("u_t + u*u' = {}*u''", viscosity),
                   format("{0} - tanh((x - 0.5 - {0}*t)/{1})", speed, 2 * viscosity), 1);
}

History reaction_front(Random& random) {
  const double width = random.scale(-3, -1.5);
  const double threshold = random.between(0.1, 0.4);
  const double speed = width * (0.5 - threshold);
  return following(format("u_t = {}*u'' + u*(1 - u)*(u - {})", width * width / 2, threshold),
                   format("0.5 - 0.5*tanh((x - 0.2 - {}*t)/{})", speed, 2 * width),
                   random.between(0.05, 0.6) / speed);
}

History wave(Random& random) {
  const double speed = random.sign() * random.scale(-2, 2);
  const double sharpness = random.scale(0, 1.5);
  const std::string phase = format("(2*pi*(x - {}*t))", speed);
  const std::string pulse = format("exp({}*(cos{} - 1))", sharpness, phase);
  History history{{.equations = {format("u_t + {}*u' = 0", speed)},
                   .domain = {0, 1},
                   .initial = {"u = " + pulse}},
                  random.between(0.2, 3) / std::abs(speed),
                  pulse};
  history.problem.periodic = true;
  if (random.below(2) == 0) return history;
  history.problem.equations = {"u_t = v", format("v_t = {}*u''", speed * speed)};
  history.problem.initial.push_back(
      format("v = {}*sin{}*{}", 2 * pi * speed * sharpness, phase, pulse));
  return history;
}

History moving_load(Random& random) {
  const double speed = random.scale(-0.5, 2);
  return following(format("u_t = u'' + {0}*delta(x - 0.2 - {0}*t)", speed),
                   format("exp(-{0}*max(x - 0.2 - {0}*t, 0))", speed),
                   random.between(0.1, 0.7) / speed);
}

/// Without the jump, u would be under the threshold again at the end.
History threshold(Random& random) {
  const double gap = random.scale(-4, -1);
  const double jump = random.between(3, 20);
  return level(format("2 - 2*t + {}*(u > {})", jump, 1 - gap), 0, 2, jump * (1 + std::sqrt(gap)));
}

/// The rod and the bath share the heat that the latter's phase change leaves.
History latent_bath(Random& random) {
  const double latent = random.between(1, 10);
  const double width = random.scale(-2.5, -0.5);
  History history = level("0", 0, 9, (30 - latent) / 2);
  history.problem.right = {format("(1 + {}*exp(-((u - {})/{})^2))*u_t = 30*(t < 1) - u'",
                                  latent / width / std::sqrt(pi), random.between(2, 7), width)};
  return history;
}

History short_pulse(Random& random) {
  const double start = random.scale(-1, 7);
  const double end = start * (1 + random.scale(-8.5, -3));
  return level(format("(t > {} && t < {})/{}", start, end, end - start), 0,
               start * random.between(1.1, 5), 1);
}

History singular_start(Random& random) {
  const double power = random.between(0.1, 0.96);
  const double until = random.scale(-2, 2);
  return level(format("t^(-{})", power), 0, until, std::pow(until, 1 - power) / (1 - power));
}

History spot(Random& random) {
  const double radius = random.scale(-2.7, -1.3);
  const std::string x = format("((x - {})/{})", random.between(0.3, 0.7), radius);
  const std::string t = format("((t - {})/{})", random.between(0.3, 1), radius);
  History history = random.below(5) == 0
                        ? level(format("(hypot({}, {}) < 1)", x, t), 0, 5, pi * radius * radius)
                        : level(format("exp(-{0}^2 - {0}*{1} - {1}^2)", x, t), 0, 5,
                                pi * radius * radius / std::sqrt(0.75));
  // By the heat kernel, the peak is about 0.32 / √radius times the last level.
  history.size *= 0.25 / std::sqrt(radius);
  return history;
}

History seed_on_offset(Random& random) {
  const double offset = random.scale(-1, 1);
  const double first = offset + random.scale(-7, -3);
  const double odds = (first - offset) / (1 - (first - offset));
  const double until = random.between(-2, 2) - std::log(odds);
  return level(format("(u - {0})*(1 - (u - {0}))", offset), first, until,
               offset + 1 / (1 + std::exp(-until) / odds));
}

History wave_on_offset(Random& random) {
  const double amplitude = random.scale(-3, -1);
  const double rate = random.scale(1, 3);
  return {{.equations = {format("u_t = {}*(v - 300)", rate), format("v_t = -{}*(u - 300)", rate)},
           .domain = {0, 1},
           .initial = {format("u = 300 + {}", amplitude), "v = 300"}},
          1,
          format("300 + {}*cos({}*t)", amplitude, rate),
          300};
}

History just_after_jump(Random& random) {
  const double jump = random.between(0.1, 10);
  const double until = jump * (1 + random.scale(-7, -1));
  return level(format("(t > {})/{}", jump, until - jump), 1, until, 2);
}

TEST(RandomHistories, AreRightOrSayThatTheyAreNot) {
  const std::array kinds{burgers_front, reaction_front, wave,           moving_load,
                         threshold,     latent_bath,    short_pulse,    singular_start,
                         spot,          seed_on_offset, wave_on_offset, just_after_jump};
  Tally tally;
  for (int seed = 0; seed < n_draws(72); ++seed) {
    Random random(seed);
    const History history = kinds.at(static_cast<std::size_t>(seed) % kinds.size())(random);
    const Equations& problem = history.problem;
    tally.add(format("seed {}: {}, {}, {}, until {}", seed, problem.equations, problem.right,
                     problem.initial, history.until),
              [&] {
                const EquationSolution found = solve_in_time(problem, {history.until}).back();
                const double error =
                    largest_difference([&](double x) { return found.value("u", x); },
                                       parse_formula(history.truth, {{"t", history.until}}),
                                       even_steps({0, 1}, 20'001));
                return Outcome{found.report().message, error / history.size / 1e-6};
              });
  }
  tally.expect_settled(95);
}

}  // namespace
}  // namespace primitiva::test
