// An integral, a CDF with its quantiles, and a closed form in a parameter.
#include <primitiva/fit_family.h>
#include <primitiva/formula.h>

#include <array>
#include <cmath>
#include <cstdio>

int main() {
  using namespace primitiva;
  const Integral dream = integrate([](double x) { return std::pow(x, -x); }, 0, 1);
  if (dream.report.status != Status::ok) std::puts(dream.report.message.c_str());
  std::printf("the integral of x^-x is %.12f\n", dream.value);

  const Antiderivative cdf =
      fit(parse_formula("exp(-x^2/2)/sqrt(2*pi)"), {-INFINITY, INFINITY}).model;
  std::printf("the normal 97.5%% quantile is %.10f\n", cdf.inverse(std::array{0.975})[0]);

  const auto member = [](std::span<const double> p) {
    return parse_formula("x^q*exp(-x)", {{"q", p[0]}});
  };
  const Family factorial = fit_family(member, {0, INFINITY}, {{"q", {0, 3}}}).model;
  std::printf("2.5! is %.5f\n", factorial(INFINITY, std::array{2.5}));
}
