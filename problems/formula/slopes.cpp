// The derivative of each function that a formula may name, as a formula.

#include "problems/formula/algebra.h"
#include "problems/formula/calls.h"
#include "problems/formula/parser.h"
#include "problems/formula/scanner.h"

namespace primitiva::internal {
namespace {

using Id = Algebra::Id;

/// In these, `a` is the argument, `f` the function's value and `n` its order. Near 0, series take
/// the place of quotients that would cancel.
constexpr auto slopes = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"sin", "cos(a)"},
    {"cos", "-sin(a)"},
    {"asin", "1/sqrt((1 - a)*(1 + a))"},
    {"acos", "-1/sqrt((1 - a)*(1 + a))"},
    {"atan", "1/(1 + a^2)"},
    {"sinh", "cosh(a)"},
    {"cosh", "sinh(a)"},
    {"tanh", "(1 - f)*(1 + f)"},
    {"asinh", "1/sqrt(1 + a^2)"},
    {"acosh", "1/sqrt((a - 1)*(a + 1))"},
    {"atanh", "1/((1 - a)*(1 + a))"},
    {"exp", "f"},
    {"expm1", "exp(a)"},
    {"log", "1/a"},
    {"log2", "1/(a*log(2))"},
    {"log10", "1/(a*log(10))"},
    {"log1p", "1/(1 + a)"},
    {"sqrt", "0.5/f"},
    {"cbrt", "1/(3*f^2)"},
    {"erf", "2/sqrt(pi)*exp(-a^2)"},
    {"erfc", "-2/sqrt(pi)*exp(-a^2)"},
    {"erfinv", "sqrt(pi)/2*exp(f^2)"},
    {"j0", "-j1(a)"},
    {"j1", "(j0(a) - besselj(2, a))/2"},
    {"sinc", "abs(a) < 0.03 ? a*(-1/3 + a^2/30 - a^4/840) : (cos(a) - f)/a"},
    {"ellipk",
     "abs(a) < 1e-3 ? pi/8*(1 + 9/8*a + 75/64*a^2 + 1225/1024*a^3) : (ellipe(a)/(1 - a) - "
     "f)/(2*a)"},
    {"ellipe",
     "abs(a) < 1e-3 ? -pi/8*(1 + 3/8*a + 15/64*a^2 + 175/1024*a^3) : (f - ellipk(a))/(2*a)"},
    {"abs", "sign(a)"},
    {"gamma", "f*digamma"},
    {"lgamma", "digamma"},
    {"besselj", "(besselj(n - 1, a) - besselj(n + 1, a))/2"},
    {"bessely", "(bessely(n - 1, a) - bessely(n + 1, a))/2"},
    {"besseli", "(besseli(n - 1, a) + besseli(n + 1, a))/2"},
    {"besselk", "-(besselk(n - 1, a) + besselk(n + 1, a))/2"},
    {"airyai", "airyaiprime(a)"},
    {"airybi", "airybiprime(a)"},
    {"airyaiprime", "a*airyai(a)"},
    {"airybiprime", "a*airybi(a)"},
    {"expint", "exp(a)/a"},
    {"expn", "n == 0 ? -f*(1 + 1/a) : -expn(max(n - 1, 0), a)"},
});

/// ψ(a): reflected to a positive argument, raised by `lift`, and taken from its series in 1/a².
Id digamma(Algebra& b, Id a) {
  constexpr int lift = 12;
  constexpr std::array series{1.0 / 132, -1.0 / 240, 1.0 / 252, -1.0 / 120, 1.0 / 12};
  const Id one = b.constant(1);
  const Id is_negative = b.binary(Op::less, a, b.constant(0));
  const Id positive = b.select(is_negative, b.minus(one, a), a);
  const Id far = b.plus(positive, b.constant(lift));
  Id sum = b.constant(0);
  for (const double term : series) sum = b.over(b.plus(sum, b.constant(term)), b.times(far, far));
  sum = b.plus(sum, b.over(b.constant(0.5), far));
  for (int i = 0; i < lift; ++i) sum = b.plus(sum, b.over(one, b.plus(positive, b.constant(i))));
  const Id pi = b.times(b.constant(4), b.call("atan", one));
  const Id angle = b.times(pi, a);
  const Id reflection = b.times(pi, build_call(b, "cot", {&angle, 1}));
  return b.minus(b.minus(b.call("log", far), sum),
                 b.select(is_negative, reflection, b.constant(0)));
}

class SlopeNames final : public Vocabulary {
public:
  SlopeNames(Algebra& algebra, Id id) : algebra_(algebra), id_(id) {}

  std::optional<Id> read(std::string_view word, std::size_t /*start*/, Scanner& /*text*/,
                         const std::function<Id()>& /*formula*/) override {
    if (word == "a") return algebra_[id_].a;
    if (word == "f") return id_;
    if (word == "n") return algebra_.constant(algebra_[id_].value);
    if (word == "digamma") return digamma(algebra_, algebra_[id_].a);
    return std::nullopt;
  }
  std::string hint(std::string_view /*word*/) const override { return {}; }

private:
  Algebra& algebra_;
  Id id_;
};

}  // namespace

Id function_slope(Algebra& algebra, Id id) {
  const Node node = algebra[id];
  if (const auto* table = dynamic_cast<const Tabulated*>(node.special.get()))
    return algebra.special(table->slope(), 0, node.a);
  if (node.op == Op::call ? node.function->shape == Shape::steps : is_table_slope(*node.special))
    return algebra.constant(0);
  for (const auto& [name, slope] : slopes)
    if (node.op == Op::call ? node.function->name == name : node.special == find_special(name)) {
      SlopeNames names(algebra, id);
      return parse_sides(slope, {}, names, algebra).front();
    }
  throw std::logic_error("a function has no derivative");
}

}  // namespace primitiva::internal
