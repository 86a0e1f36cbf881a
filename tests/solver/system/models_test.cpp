// Notation, named formulas, numbers, stops and reports, against closed forms.

#include <primitiva/driver.h>

#include "tests/support.h"

namespace primitiva::test {
namespace {

using fmt::format;

Equations slab(std::string equation, std::string initial) {
  return {.equations = {std::move(equation)},
          .left = {"u = 0"},
          .right = {"u = 0"},
          .initial = {std::move(initial)}};
}

EquationSolution at_end(const Equations& problem, double until) {
  return solve_in_time(problem, {until}).back();
}

std::optional<double> stop_of(Equations problem, const std::string& stop, double until) {
  problem.stop = stop;
  const SolveResult result = solve({.problem = problem, .until = until});
  EXPECT_EQ(result.report().status, Status::ok) << stop << ": " << result.report().message;
  return result.stopped_at;
}

// exp(a u) obeys the heat equation, with a decay.
TEST(Notations, OfOneProblemGiveOneResult) {
  for (int seed = 0; seed < n_draws(6); ++seed) {
    Random random(seed);
    const double a = random.sign() * random.between(0.3, 2);
    const double d = random.scale(-2, 0);
    const double height = random.between(0.2, 3);
    const double until = random.between(0.05, 0.3) / d;
    const auto truth = [&](double x) {
      return std::log(1 + height * std::exp(-d * pi * pi * until) * std::sin(pi * x)) / a;
    };
    struct Form {
      std::string name;
      std::string variable;
      std::vector<std::string> equations;
      std::vector<std::string> definitions = {};
    };
    for (const auto& [name, x, equations, definitions] :
         std::vector<Form>{{"u", "x", {"u_t = d*(u'' + a*u'^2)"}},
                           {"u", "x", {"u_t = d*(u_xx + a*u_x^2)"}},
                           {"θ", "r", {"θ_t = d*(θ_rr + a θ_r²)"}},
                           {"u", "x", {"(exp(a*u))_t = d*(exp(a*u))_xx"}},
                           {"h", "eta", {"W_t = (d*a*W*h_eta)_eta"}, {"W = exp(P)", "P = a*h"}},
                           {"u", "z", {"W_t + q_z = 0"}, {"W = exp(a*u)", "q = -d*W'"}},
                           {"u", "x", {"u_t = d*(p_x + a*p^2)", "p = u_x"}}}) {
      const EquationSolution found =
          at_end({.equations = equations,
                  .left = {name + " = 0"},
                  .right = {name + "(1) = 0"},
                  .parameters = {{"a", a}, {"d", d}},
                  .initial = {format("{} = log(1 + {}*sin(pi*{}))/a", name, height, x)},
                  .variable = x,
                  .definitions = definitions},
                 until);
      EXPECT_EQ(found.report().status, Status::ok) << equations[0];
      EXPECT_LE(largest_difference([&](double own) { return found.value(name, own); }, truth,
                                   even_steps({0, 1}, 101)),
                1e-6 * std::log(1 + height) / std::abs(a))
          << seed << ": " << equations[0];
    }
  }
}

TEST(Notations, LeaveANameWithASubscriptThatBearsAPrime) {
  const EquationSolution found =
      solve_equations({.equations = {"u' = u_x", "u_x' = -u"}, .left = {"u = 0", "u_x = 1"}});
  EXPECT_NEAR(found.value("u_x", 1), std::cos(1.0), 1e-8);
  EXPECT_NEAR(
      solve_equations({.equations = {"u' = k_x"}, .left = {"u = 0"}, .parameters = {{"k_x", 3}}})
          .value("u", 1),
      3, 1e-8);
}

TEST(Notations, ThatWeDoNotTakeAreShownInOurs) {
  for (const char* text :
       {"diff(u, t) = diff(u, x, 2)", "∂u/∂t = ∂²u/∂x²", "Dt(u(t,x)) ~ Dxx(u(t,x))",
        "du/dt = d^2u/dx^2", "D[u[x,t],t] == D[u[x,t],{x,2}]", "u_t = u_{xx}", "ut = uxx",
        "u_t = Δu", "\\partial_t u = \\partial_{xx} u", "Eq(u(x,t).diff(t), u(x,t).diff(x,2))",
        "\\frac{\\partial u}{\\partial t} = u_xx", "u_t = laplace(u)", "u_t(t, x) = u_xx(t, x)"})
    EXPECT_TRUE(refuses([&] { at_end(slab(text, "u = 1"), 1); }, "it is: u_t = u_xx")) << text;
  EXPECT_TRUE(refuses([] { at_end(slab("u_t = diff(u, 2) + u.^2", "u = 1"), 1); },
                      "it is: u_t = u_xx + u^2"));
}

TEST(SecondOrderInTime, TakesDampingAndInertiaInSpace) {
  Equations wave = slab("u_tt = u_xx/pi^2 + 0.1*u_xxt/pi^2", "u = sin(pi*x)");
  EXPECT_TRUE(refuses([&] { at_end(wave, 1); }, "initial value of u_t is missing"));
  wave.initial.emplace_back("u_t = 0");
  const double turn = std::sqrt(1 - 0.0025);
  const EquationSolution damped = at_end(wave, 1);
  EXPECT_NEAR(damped.value("u", 0.5),
              std::exp(-0.05) * (std::cos(turn) + 0.05 / turn * std::sin(turn)), 1e-6);
  EXPECT_EQ(damped.names(), std::vector<std::string>{"u"});
  wave.equations = {"u_tt = (u_xx + u_xxtt)/pi^2"};
  wave.initial = {"u = 0", "u_t = sin(pi*x)"};
  EXPECT_NEAR(at_end(wave, 1).value("u", 0.5), std::sqrt(2.0) * std::sin(std::sqrt(0.5)), 1e-6);
}

TEST(Contents, AreConservedOnAFixedMesh) {
  const Equations problem{.equations = {"(u + u^2)_t = u_xx"},
                          .left = {"u_x = 0"},
                          .right = {"u_x = 0"},
                          .initial = {"u = 3*x"},
                          .reports = {"mass = integral(u + u^2)"}};
  const SolveResult result = solve({.problem = problem, .nodes = 41, .degree = 6, .until = 0.3});
  EXPECT_NEAR(result.values.solution.constant("mass"), 4.5, 1e-9);
  EXPECT_TRUE(refuses([] { at_end(slab("(u + (u > 0.5))_t = u_xx", "u = 1"), 1); },
                      "may jump stands under _t"));
}

TEST(NamedFormulas, ThatAreCircularOrUnusedArePointedOut) {
  Equations problem{.equations = {"u'' = A"},
                    .left = {"u = 0"},
                    .right = {"u = 1"},
                    .definitions = {"A = B*u", "B = A + 1"}};
  EXPECT_TRUE(refuses([&] { solve_equations(problem); }, "A needs B, which needs A"));
  problem.definitions = {"A = 2", "B = u"};
  EXPECT_EQ(solve_equations(problem).report().warnings,
            std::vector<std::string>{"B is defined, but nothing uses it"});
  problem.equations = {"u'' = B(u) + A"};
  EXPECT_TRUE(refuses([&] { solve_equations(problem); }, "ambiguous"));
}

TEST(Numbers, JoinTheEndsAndFixAnIntegral) {
  Equations problem{.equations = {"u'' = -1", "u(0) = u(1)"}};
  EXPECT_TRUE(refuses(
      [&] { solve_equations(problem); },
      "takes 2 conditions (2 for u''), and has 0 on the left and 0 on the right, and 1 equation"));
  problem.equations.emplace_back("integral(u) = 0");
  EXPECT_NEAR(solve_equations(problem).value("u", 0.5), 1.0 / 24, 1e-9);
  problem.equations.back() = "u(1.5) = 0";
  EXPECT_TRUE(refuses([&] { solve_equations(problem); }, "outside the domain"));
}

// Layers in series, with a contact resistance between each two, in any units.
TEST(Interfaces, AddTheirResistances) {
  for (int seed = 0; seed < n_draws(10); ++seed) {
    Random random(seed);
    const std::vector<double> ends =
        random.nodes({0, random.scale(-6, 2)}, 3 + static_cast<std::size_t>(random.below(4)));
    const double unit = random.scale(-14, 3);
    Equations problem{.equations = {"(k*T')' = 0"},
                      .domain = {0, ends.back()},
                      .left = {"T = 1"},
                      .right = {"T = 0"},
                      .reports = {"q = -k(0)*T'(0)"}};
    std::string k = "k = ";
    double total = 0;
    for (std::size_t i = 1; i < ends.size(); ++i) {
      const double own = unit * random.scale(-1, 1);
      total += (ends[i] - ends[i - 1]) / own;
      k += i + 1 < ends.size() ? format("x < {} ? {} : ", ends[i], own) : format("{}", own);
      if (i + 1 == ends.size()) break;
      const double contact = total * random.scale(-2, 0);
      total += contact;
      problem.equations.push_back(format("T({0}+) - T({0}-) = {1}*k({0}{2})*T'({0}{2})", ends[i],
                                         contact, i % 2 == 0 ? '+' : '-'));
    }
    problem.definitions = {k};
    EXPECT_NEAR(solve_equations(problem).constant("q") * total, 1, 1e-8) << seed;
  }
}

TEST(LumpedUnknowns, EvolveOrFollowAConstraint) {
  const EquationSolution spring = at_end({.equations = {"u_t = u_xx", "y_tt = -y"},
                                          .left = {"u = y"},
                                          .right = {"u = 0"},
                                          .unknowns = {{"y", 1}},
                                          .initial = {"u = y*(1 - x)", "y_t = 0"},
                                          .reports = {"speed = y_t"}},
                                         2);
  EXPECT_NEAR(spring.constant("y"), std::cos(2.0), 1e-6);
  EXPECT_NEAR(spring.constant("speed"), -std::sin(2.0), 1e-6);
  Equations pipe = slab("u_t = u_xx + p", "u = pi/2*sin(pi*x)");
  pipe.equations.emplace_back("integral(u) = 1");
  pipe.unknowns = {{"p", 0}};
  EXPECT_NEAR(at_end(pipe, 1).constant("p"), 12, 12e-6);
}

TEST(Reports, HoldToTheirEstimates) {
  const EquationSolution found =
      at_end({.equations = {"u_t = u_xx"},
              .domain = {0, infinity},
              .left = {"u = 1"},
              .right = {"u = 0"},
              .initial = {"u = 0"},
              .reports = {"mass = integral(u)", "depth = integral(u > erfc(0.4))", "rate = u_t(1)",
                          "flux = -u_x(0)", "probe = integral(u*exp(-(1e4*(x - 0.3))^2))"}},
             1);
  const double root = std::sqrt(pi);
  const std::array truths{2 / root, 0.8, std::exp(-0.25) / (2 * root), 1 / root,
                          std::erfc(0.15) * root / 1e4};
  for (std::size_t k = 0; const auto& [name, value, error] : found.reports()) {
    EXPECT_LE(std::abs(value - truths.at(k)), error) << name;
    EXPECT_LE(error, 1e-5 * truths.at(k++)) << name;
  }
}

TEST(Stops, AreLocatedToTheTolerance) {
  const Equations mode = slab("u_t = u_xx", "u = sin(pi*x)");
  for (int seed = 0; seed < n_draws(8); ++seed) {
    Random random(seed);
    const double time = random.scale(-3, 0);
    const double level = std::exp(-pi * pi * time);
    const std::array stops{format("u(0.5) = {}", level), format("integral(u) < {}", 2 * level / pi),
                           format("u_x(1) >= {} || t > 5", -pi * level)};
    EXPECT_NEAR(stop_of(mode, stops.at(static_cast<std::size_t>(seed) % 3), random.scale(0.1, 4))
                    .value_or(0),
                time, 1e-6 * time)
        << seed;
  }
  EXPECT_NEAR(stop_of(slab("u_t = u_xx", "u = 1"), "u_x(0) = 1000", 1).value_or(0) * pi * 1e6, 1,
              1e-6);
  EXPECT_TRUE(refuses([&] { stop_of(mode, "u(0.5) > 0.5", 1); }, "holds from the start"));
  EXPECT_TRUE(refuses([&] { stop_of(mode, "u = 0.5", 1); }, "must be a number"));
}

// At x = 0.5, u = exp(−25 / s) / √s with s = 1 + 400 t, which peaks at s = 50.
TEST(Stops, ThatHoldOnlyBrieflyAreFound) {
  Equations pulse = slab("u_t = u_xx", "u = exp(-100*x^2)");
  pulse.domain = {-5, 5};
  const auto level = [](double s) { return std::exp(-25 / s) / std::sqrt(s); };
  EXPECT_NEAR(stop_of(pulse, format("u(0.5) > {}", level(49)), 1e3).value_or(0), 0.12, 0.12e-6);
  EXPECT_EQ(stop_of(pulse, format("u(0.5) > {}", 1.0001 * level(50)), 1e3), std::nullopt);
  EXPECT_NEAR(stop_of(pulse, "u(0)*(abs(t - 7) < 1e-4) > 1e-3", 1e3).value_or(0), 7 - 1e-4, 7e-6);
}

TEST(Stops, AreFoundBesideAPoleOrTheEdgeOfTheirFormula) {
  const Equations sinking{.equations = {"u_t = u_xx - 1"},
                          .left = {"u_x = 0"},
                          .right = {"u_x = 0"},
                          .initial = {"u = 1"}};
  for (const auto& [stop, time] : {std::pair{"log(u(1)) < -9", 1 - std::exp(-9.0)},
                                   {"1/u(1) > 1e5", 1 - 1e-5},
                                   {"1/u(1) = -2", 1.5},
                                   {"floor(u(0)) = -3", 3.0},
                                   {"t >= 10", 10.0}})
    EXPECT_NEAR(stop_of(sinking, stop, 10).value_or(0), time, 1e-6 * time) << stop;
}

TEST(Reports, KnowASlowTailAndTheFirstRate) {
  const EquationSolution far = solve_equations(
      {.equations = {"(r^2*u_r)_r = 0"},
       .domain = {1, infinity},
       .left = {"u = 1"},
       .right = {"u = 0"},
       .variable = "r",
       .reports = {"a = integral(u^1.1)", "b = integral(u^1.5)", "c = integral(u)"}});
  EXPECT_LE(std::abs(far.constant("a") - 10), far.error_estimate("a"));
  EXPECT_LE(std::abs(far.constant("b") - 2), far.error_estimate("b"));
  EXPECT_TRUE(far.report().warnings.back().starts_with("the report c is known only"));
  Equations mode = slab("u_t = u_xx", "u = sin(pi*x)");
  mode.reports = {"rate = u_t(0.5)", "root = integral(1/sqrt(u))"};
  const EquationSolution first = solve_in_time(mode, {0, 0.1})[0];
  EXPECT_NEAR(first.constant("rate"), -pi * pi, 1e-4);
  EXPECT_NEAR(first.constant("root"), std::tgamma(0.25) / std::tgamma(0.75) / std::sqrt(pi), 1e-3);
}

TEST(Interfaces, ReplaceWhatTheyAreAbout) {
  const auto middle = [](const std::string& interface) {
    return solve_equations({.equations = {"u_xx = 0", interface},
                            .left = {"u = 1"},
                            .right = {"u = 0"},
                            .reports = {"left = u(0.5-)"}})
        .constant("left");
  };
  EXPECT_NEAR(middle("u_x(0.5+) - u_x(0.5-) = 4*u(0.5)"), 0.25, 1e-8);
  EXPECT_NEAR(middle("u_x(0.5+) - u_x(0.5-) = 4*(u(0.5+) + u(0.5-))/2"), 0.25, 1e-8);
  EXPECT_NEAR(middle("0*(u(0.5+) - u(0.5-)) = u_x(0.5-)"), 1, 1e-8);
  EXPECT_TRUE(refuses([] { at_end(slab("u_t = u_xx + u(0.3 - 0.1)", "u = 1"), 1); }, "ambiguous"));
}

TEST(Bounded, PicksTheRegularSolution) {
  for (const char* equation : {"u_rr + 2/r*u_r = u", "(r^2*u_r)_r = r^2*u"})
    EXPECT_NEAR(
        solve_equations(
            {.equations = {equation}, .left = {"bounded"}, .right = {"u = 1"}, .variable = "r"})
            .value("u", 0),
        1 / std::sinh(1.0), 1e-8);
  EXPECT_NEAR(solve_equations({.equations = {"u'' = u - 2"},
                               .domain = {0, infinity},
                               .left = {"u = 1"},
                               .right = {"bounded"}})
                  .value("u", 1),
              2 - std::exp(-1.0), 2e-8);
  EXPECT_TRUE(refuses(
      [] { solve_equations({.equations = {"u'' = u"}, .left = {"bounded"}, .right = {"u = 1"}}); },
      "not singular there"));
}

}  // namespace
}  // namespace primitiva::test
