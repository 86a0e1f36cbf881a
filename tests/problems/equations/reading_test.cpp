// From the text of typed equations to a system: derivatives, mistakes and the parts of a source.

#include "problems/equations/system.h"
#include "problems/equations/travelling.h"
#include "problems/formula/functions.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

namespace typed = internal::typed;
using Texts = std::vector<std::string>;

typed::System read(const Texts& equations, const Texts& left, const Texts& right,
                   const Texts& initial = {}) {
  const auto lines = [](const Texts& texts) {
    std::vector<typed::Line> found;
    found.reserve(texts.size());
    for (const std::string& text : texts) found.push_back({text, "here"});
    return found;
  };
  return typed::system_of({.equations = lines(equations),
                           .left = lines(left),
                           .right = lines(right),
                           .initial = lines(initial),
                           .domain = {0, 1},
                           .has_time = !initial.empty()},
                          {{{"k", 2}}});
}

TEST(Slopes, OfEveryFunctionAgreeWithDifferencesInQuadruplePrecision) {
  Texts texts{"besselj(2.5, x)",
              "bessely(0, x)",
              "besseli(1, x)",
              "besselk(0.3, x)",
              "Ai(x)",
              "Bi(x)",
              "airyaiprime(x)",
              "airybiprime(x)",
              "ellipk(x)",
              "ellipe(x)",
              "ellipk(x/2000)",
              "ellipe(x/2000)",
              "erfinv(x)",
              "expint(x)",
              "expint(0, x)",
              "expint(3, x)",
              "sinc(x)",
              "sinc(x/50)",
              "gamma(-x)",
              "x^x",
              "2^x",
              "(x - 2)^3",
              "tan(x)",
              "atan2(x, 1 - x)",
              "hypot(x, 2)",
              "max(x, 1 - x)",
              "min(x^2, 0.2)",
              "x < 0.5 ? x^2 : 1/x",
              "mod(3x, 1)",
              "abs(x - 0.5)"};
  for (const internal::Function& function : internal::functions())
    texts.push_back(
        fmt::format("{}(x + {})", function.name, function.domain.contains(0.5) ? 0 : 1));
  for (const std::string& text : texts) {
    const internal::Tape f = internal::parse_tape(text, {});
    internal::Algebra algebra(f);
    const Integrand slope = integrand_of(algebra.finish(
        algebra.slope(static_cast<internal::Algebra::Id>(f.size() - 1), algebra.x(0))));
    for (const double x : {0.125, 0.375, 0.8125}) {
      constexpr double h = 0x1p-12;
      const auto rise = [&](double step) {
        return static_cast<double>(evaluate_precisely(f, x + step) -
                                   evaluate_precisely(f, x - step));
      };
      const double truth = (8 * rise(h) - rise(2 * h)) / (12 * h);
      EXPECT_NEAR(slope(x), truth, 1e-9 * (1 + std::abs(truth))) << text << " at " << x;
    }
  }
}

TEST(Reading, NamesAMistake) {
  for (const auto& [equation, words] : std::vector<std::pair<std::string, std::string>>{
           {"u'' + c*u = 0", "u'' + c*u = 0\n        ^"},
           {"u'' + U = 0", "'U'"},
           {"u'' + u", "needs one '='"},
           {"u''''' = u", "limited to the order 4"},
           {"u'' = u(x + 1)", "only at a fixed point"},
           {"u'' = u_rr", "--domain r=A:B"},
           {"u'' = t", "the variable is x"},
           {"u_t = u''", "needs --initial and --until"},
           {"u'' = v'", "is 1 equation for 2 unknown functions (u, v)"},
           {"x' = u''", "x cannot be an unknown"},
           {"u'' = delta(u)", "delta"}})
    EXPECT_TRUE(refuses([&text = equation] { read({text}, {"u = 0"}, {"u = 0"}); }, words))
        << equation;
  EXPECT_TRUE(refuses([] { read({"u'' = u^2"}, {"u(2) = 0"}, {"u = 0"}); }, "outside the domain"));
  EXPECT_TRUE(refuses([] { read({"u'' = u^2"}, {"k = 2"}, {"u = 0"}); }, "says nothing"));
  EXPECT_TRUE(refuses([] { read({"u_t = v", "v_t = u"}, {}, {}, {"u = 1"}); }, "value of v"));
  EXPECT_TRUE(refuses([] { read({"u_t = u"}, {}, {}, {"u = 1", "u = 2"}); }, "given twice"));
  EXPECT_TRUE(refuses([] { read(Texts(61, "u' = u"), {}, {}); }, "60 equations"));
}

TEST(Reading, CountsTheConditionsOut) {
  const Texts equations{"f''' + f*f'' = g", "(k*g')' = f'"};
  EXPECT_TRUE(refuses(
      [&] {
        read(equations, {"f = 0", "g = 1"}, {"g = 0"});
      },
      "too few conditions: the problem takes 5 conditions (3 for f''', 2 for g''), "
      "and has 2 on the left and 1 on the right"));
  EXPECT_TRUE(refuses([] { read({"u' = u^2"}, {"u = 0"}, {"u = 1"}); }, "too many conditions"));
}

TEST(Reading, FindsWhatTheLinearSolverCovers) {
  EXPECT_TRUE(read({"u'' + k*x*u = sin(x)"}, {"u = 0"}, {"2*u' = 1 - u"}).linear);
  EXPECT_TRUE(read({"-((1 + x)*u')' = delta(x - 0.5)"}, {"dirichlet=0"}, {"u' = 0"}).linear);
  EXPECT_FALSE(read({"u'' + u^2 = 0"}, {"u = 0"}, {"u = 1"}).linear);
  EXPECT_FALSE(read({"u'' = 0"}, {"u = 0"}, {"u' = -u^4"}).linear);
  EXPECT_FALSE(read({"u'' = u"}, {"u = 0", "u' = 1"}, {}).linear);
}

TEST(Reading, SplitsASourceIntoPartsThatAreTrainedOnce) {
  for (const auto& [text, has_shapes] :
       std::vector<std::pair<std::string, bool>>{{"exp(-t)*sin(x) + x^2*t", true},
                                                 {"cos(t)*exp(-(x - t^2)^2/0.01)", true},
                                                 {"sech(3*x + sin(t))", true},
                                                 {"sin(x*t)", false}}) {
    const typed::System system = read({"u_t = u'' + " + text}, {"u = 0"}, {"u = 0"}, {"u = 0"});
    const double x = 0.3;
    const double t = 0.35;
    const auto at = [](const std::optional<internal::Tape>& tape, double point, double otherwise) {
      return tape ? static_cast<double>(evaluate_precisely(*tape, point)) : otherwise;
    };
    double sum = 0;
    for (const typed::SourcePart& part :
         typed::parts_of(system.rows[0].source.value_or(internal::Tape()))) {
      EXPECT_EQ(part.shape.has_value(), has_shapes) << text;
      sum += at(part.factor, t, 1) * at(part.shape, x - at(part.shift, t, 0), 0);
    }
    if (!has_shapes) continue;
    EXPECT_NEAR(std::abs(sum), std::abs(parse_formula(text, {{"t", t}})(x)), 1e-14) << text;
  }
}

}  // namespace
}  // namespace primitiva::test
