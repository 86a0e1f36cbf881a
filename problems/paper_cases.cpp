#include "problems/paper_cases.h"

#include <fmt/format.h>
#include <primitiva/formula.h>
#include <primitiva/status.h>

#include <numbers>
#include "core/doubles.h"

namespace primitiva {
namespace internal {

const std::vector<IntegralCase>& integral_cases() {
  constexpr double pi = std::numbers::pi;
  constexpr Interval line{-infinity, infinity};
  constexpr std::string_view ellipse = "4*sqrt(a^2 - (a^2 - b^2)*sin(x)^2)";
  static const std::vector<IntegralCase> cases{
      {1, "x^6", "x^6", {-2, 2}, 1e-12, "x^7/7"},
      {2, "sqrt(1 + x^2)", "sqrt(1 + x^2)", {0, 3}, 1e-12, "(x*sqrt(1 + x^2) + asinh(x))/2"},
      {3, "cos x", "cos(x)", {0, pi}, 1e-12, "sin(x)"},
      {4,
       "root of an octic",
       "(16*x^3 - 42*x^2 + 2*x)/sqrt(-16*x^8 + 112*x^7 - 204*x^6 + 28*x^5 - x^4 + 1)",
       {0, 0.34},
       1e-12,
       "asin(4*x^4 - 14*x^3 + x^2)"},
      {5,
       "root of x + log x",
       "(x^2 + 2*x + 1 + (3*x + 1)*sqrt(x + log(x)))/(x*sqrt(x + log(x))*(x + sqrt(x + log(x))))",
       {1, 5},
       1e-12,
       "2*(sqrt(x + log(x)) + log(x + sqrt(x + log(x))))"},
      {6, "x^-x to 1", "x^-x", {0, 1}, 1e-12, "", {{{}, 1.2912859970626635}}},
      {6, "x^-x to infinity", "x^-x", {0, infinity}, 1e-12, "", {{{}, 1.995455957500138, 0, 1e-4}}},
      {7,
       "ellipse",
       ellipse,
       {0, pi / 2},
       1e-12,
       "",
       {{{8, 7}, 47.176264242005735, 47.17621557},
        {{2, 1}, 9.6884482205476762, 9.68845137},
        {{10, 5}, 48.442241102738381, 48.44226631},
        {{5, 1}, 21.010044539689001, 21.01007226}},
       {"a", "b"}},
      {8,
       "x sin(1/x^10)",
       "x*sin(1/x^10)",
       {0, 1},
       1e-7,
       "",
       {{{}, 0.060665040039348411, 0.06067391}}},
      {9,
       "sin(1/x)/(x + 1)",
       "sin(1/x)/(x + 1)",
       {0, 1},
       1e-9,
       "",
       {{{}, 0.28749061770431145, 0.28730544}}},
      {10,
       "ellipse",
       ellipse,
       {0, pi / 2},
       1e-10,
       "",
       {{{5, 1}, 21.010044539689001, 21.03439167},
        {{6, 1.8}, 26.315460417413453, 26.29762002},
        {{7, 2.6}, 31.765163367917577, 31.75970172},
        {{8, 3.4}, 37.287446080741187, 37.28223005},
        {{9, 4.2}, 42.851624613529315, 42.84975621},
        {{10, 5}, 48.442241102738381, 48.40454929}},
       {"a", "b"},
       {{5, 10}, {1, 5}}},
      {11,
       "Fermi-Dirac",
       "x^q/(exp(x - eta) + 1)",
       {0, infinity},
       1e-8,
       "",
       {{{0, -2}, 0.1269280110429725, 0.12468052},
        {{0.5, -1}, 0.29050089616991755, 0.28986771},
        {{1, 0}, 0.82246703342411322, 0.8233424},
        {{1.5, 1}, 2.6616826247320042, 2.66133345},
        {{2, 2}, 9.512668392830873, 9.51024877}},
       {"q", "eta"},
       {{0, 3}, {-2, 2}}},
      {11,
       "relativistic Fermi-Dirac",
       "x^q*sqrt(1 + beta*x/2)/(exp(x - eta) + 1)",
       {0, infinity},
       1e-7,
       "",
       {{{1, -1, 0.5}, 0.41497857651389957, 0.41499549},
        {{1.5, 0, 1}, 1.7388257662295031, 1.74834439},
        {{2, 1, 1.5}, 7.9576635254277864, 7.94319678},
        {{2.5, 2, 2}, 38.699520856391204, 38.88427763}},
       {"q", "eta", "beta"},
       {{0, 3}, {-2, 2}, {0, 2}}},
      {12, "normal CDF", "exp(-x^2/2)/sqrt(2*pi)", line, 1e-12, "erfc(-x/sqrt(2))/2"},
      {13, "bimodal CDF", "x^4*exp(-x^2/2)/(3*sqrt(2*pi))", line, 1e-12,
       "erfc(-x/sqrt(2))/2 - (abs(x) < 50 ? x*(x^2 + 3)*exp(-x^2/2)/(3*sqrt(2*pi)) : 0)"}};
  return cases;
}

}  // namespace internal

Problem paper_case(unsigned number) {
  if (number != 14 && number != 15)
    throw Error(fmt::format("the paper's equations are Cases 14 and 15, not {}", number));
  return {.beta = 1,
          .gamma = number == 15 ? 1.0 : 0.0,
          .source = parse_formula("cos(2*x)"),
          .domain = {0, 1},
          .left = BoundaryCondition::dirichlet(0)};
}

Integrand paper_solution(unsigned number) {
  return parse_formula(paper_case(number).gamma.constant() == 0
                           ? "sin(2*x)/2"
                           : "(2*sin(2*x) + cos(2*x) - exp(-x))/5");
}

}  // namespace primitiva
