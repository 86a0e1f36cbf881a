#pragma once

#include <fmt/ranges.h>
#include <primitiva/equations.h>

#include "tests/support.h"

namespace primitiva::test {

/// amplitude · g(k s + w τ + c), where s and τ run from 0 to 1 over the domain and the run.
struct Wave {
  enum Shape { sine, layer, front, bump, pole };

  /// Its derivative of this order by s, and once more by τ if `is_rate`.
  std::string text(const std::string& s, const std::string& tau, unsigned order,
                   bool is_rate) const {
    const std::string z = w == 0 ? fmt::format("({} * {} + {})", k, s, c)
                                 : fmt::format("({} * {} + {} * {} + {})", k, s, w, tau, c);
    const double factor = amplitude * std::pow(k, order) * (is_rate ? w : 1);
    const unsigned n = order + (is_rate ? 1 : 0);
    const auto scaled = [&](double sign, std::string_view form) {
      return fmt::format("{} * {}", sign * factor, fmt::format(fmt::runtime(form), z));
    };
    if (shape == sine) return scaled(n % 4 < 2 ? 1 : -1, n % 2 == 0 ? "sin{}" : "cos{}");
    if (shape == layer) return scaled(1, "exp{}");
    if (shape == front)
      return scaled(1, std::array{"tanh{}", "sech{}^2", "(-2) * tanh{0} * sech{0}^2",
                                  "(4 - 6 * sech{0}^2) * sech{0}^2",
                                  "(24 * sech{0}^2 - 8) * tanh{0} * sech{0}^2"}
                           .at(n));
    if (shape == bump)
      return scaled(
          1, std::array{"exp(-{}^2)", "(-2) * {0} * exp(-{0}^2)", "(4 * {0}^2 - 2) * exp(-{0}^2)",
                        "(12 * {0} - 8 * {0}^3) * exp(-{0}^2)",
                        "(16 * {0}^4 - 48 * {0}^2 + 12) * exp(-{0}^2)"}
                 .at(n));
    return scaled(std::pow(-1, n) * std::tgamma(n + 1), fmt::format("{{}}^(-{})", n + 1));
  }

  Shape shape = sine;
  double amplitude = 1;
  double k = 1;
  double w = 0;
  double c = 0;
};

/// Equations whose solution is known. Each is monotone, or obeys a maximum principle, so that it
/// has no other solution. All are written for unknowns of the size 1, and then scaled.
class Manufactured {
public:
  Manufactured(int seed, bool has_time) : random_(seed), has_time_(has_time), seed_(seed) {
    length_ = random_.scale(-4, 4);
    const double start = random_.below(2) == 0 ? 0 : length_ * random_.between(-3, 3);
    until = has_time ? random_.scale(-4, 4) : 0;
    problem.domain = {start, start + length_};
    problem.periodic = random_.below(10) == 0;
    s_ = fmt::format("((x - ({})) / {})", start, length_);
    tau_ = fmt::format("(t / {})", until);
    const int count = random_.below(2) == 0 ? 1 : 2 + random_.below(has_time ? 1 : 2);
    for (int j = 0; j < count; ++j) draw_unknown(std::string(1, "uvw"[j]), j > 0);
    for (std::size_t j = 0; j < unknowns_.size(); ++j) draw_equation(j);
  }

  /// The worst error of an unknown, as a share of its largest size at any time.
  double error_of(const EquationSolution& solution, double t) const {
    double worst = 0;
    for (const Function& own : unknowns_) {
      const auto exact = [&](double time) {
        return parse_formula(fmt::format("{} * {}", own.height, known(own, 0)), {{"t", time}});
      };
      const std::vector<double> points = even_steps(problem.domain, 1501);
      double size = 0;
      for (const double time : has_time_ ? even_steps({0, until}, 21) : std::vector{0.0})
        size = std::max(size, largest_difference(Integrand(0), exact(time), points));
      const auto found = [&](double x) { return solution.value(own.name, x); };
      worst = max_or_nan(worst, largest_difference(found, exact(t), points) / size);
    }
    return worst;
  }

  /// As options of `primitiva solve`.
  std::string shown() const {
    std::string text = fmt::format("seed {}: --domain {}:{}{}", seed_, problem.domain.lo,
                                   problem.domain.hi, problem.periodic ? " --periodic" : "");
    for (const auto& [key, lines] : {std::pair{"equation", &problem.equations},
                                     {"left", &problem.left},
                                     {"right", &problem.right},
                                     {"initial", &problem.initial}})
      for (const std::string& line : *lines) text += fmt::format(" --{} \"{}\"", key, line);
    return has_time_ ? fmt::format("{} --until {}", text, until) : text;
  }

  Equations problem;
  double until = 0;

private:
  struct Function {
    std::string name;
    double height;
    unsigned order;
    bool evolves;
    std::vector<Wave> waves;
    bool conducts_by_value = false;  ///< Its flux is (1 + u²) u'.
  };
  /// A term with the unknowns in it, and with the known solution in their place.
  using Both = std::array<std::string, 2>;

  Wave draw_wave(unsigned order) {
    const double sharpest = has_time_ ? 1.4 : order > 2 ? 1.5 : 2.3;
    Wave wave{static_cast<Wave::Shape>(problem.periodic ? 0 : random_.below(5)),
              random_.sign() * random_.between(0.3, 1), random_.scale(0, sharpest)};
    const double place = random_.between(0.1, 0.9);
    if (problem.periodic) wave.k = 2 * pi * (1 + random_.below(4));
    if (wave.shape == Wave::sine && !problem.periodic) wave.k = random_.scale(0, 1.4);
    if (has_time_)
      wave.w = wave.shape == Wave::sine    ? random_.sign() * random_.scale(-1, 1.2)
               : wave.shape == Wave::layer ? -random_.scale(-1, 0.7)
               : wave.shape == Wave::pole  ? random_.between(0, 2)
                                           : wave.k * random_.between(-0.5, 0.5);
    wave.c = -wave.k * place;
    if (wave.shape == Wave::layer) wave.k *= random_.sign();
    if (wave.shape == Wave::layer) wave.c = std::min(-wave.k, 0.0);
    if (wave.shape == Wave::pole) wave.c = 1;
    return wave;
  }

  void draw_unknown(std::string name, bool may_stand_still) {
    const unsigned order = has_time_ ? std::array{2U, 2U, 2U, 2U, 2U, 2U, 1U, 4U}.at(
                                           static_cast<std::size_t>(random_.below(8)))
                                     : 1 + static_cast<unsigned>(random_.below(4));
    const bool evolves = has_time_ && !(may_stand_still && random_.below(4) == 0);
    const Function& own = unknowns_.emplace_back(Function{std::move(name),
                                                          random_.scale(-6, 6),
                                                          order,
                                                          evolves,
                                                          {draw_wave(order), draw_wave(order)}});
    if (evolves)
      problem.initial.push_back(fmt::format("{} = {} * {}", own.name, own.height, known(own, 0)));
  }

  std::string known(const Function& own, unsigned order, bool is_rate = false) const {
    return fmt::format("({} + {})", own.waves[0].text(s_, tau_, order, is_rate),
                       own.waves[1].text(s_, tau_, order, is_rate));
  }

  Both jet(const Function& own, unsigned order) const {
    return {fmt::format("({} * {}{})", std::pow(length_, order) / own.height, own.name,
                        std::string(order, '\'')),
            known(own, order)};
  }

  /// `form` with each {n} replaced by the nth of the terms.
  template <class... Terms>
  static Both put(const std::string& form, const Terms&... terms) {
    return {fmt::format(fmt::runtime(form), terms[0]...),
            fmt::format(fmt::runtime(form), terms[1]...)};
  }

  /// A function of {0} that rises.
  std::string draw_rising() {
    const std::array forms{"{0}",
                           "({0} + {0}^3)",
                           "sinh(2 * {0})",
                           "exp({0})",
                           "({0} + atan(3 * {0}))",
                           "(2 * {0} + sin({0}))",
                           "{0} * (1 + abs({0}))"};
    return forms.at(static_cast<std::size_t>(random_.below(std::ssize(forms))));
  }

  Both draw_leading(Function& own) {
    const double size =
        random_.scale(has_time_ ? -2.5 : -2, 0) * (own.order == 4 && has_time_ ? 1e-2 : 1);
    const double slope = random_.between(-1.5, 1.5);
    const std::string varying = problem.periodic ? "1" : fmt::format("exp({} * {})", slope, s_);
    const Both u = jet(own, 0);
    const Both du = jet(own, 1);
    if (own.order != 2)
      return put(fmt::format("{} * {{}}", own.order == 1 ? std::sqrt(size) : size),
                 jet(own, own.order));
    const Both ddu = jet(own, 2);
    const int kind = random_.below(unknowns_.size() == 1 ? 4 : 3);
    if (kind == 0) return put(fmt::format("-{} * {{}}", size), ddu);
    if (kind == 1)
      return {fmt::format("-{} * ({} * {})'", size * length_, varying, du[0]),
              fmt::format("-{} * {} * ({} + {} * {})", size, varying, ddu[1],
                          problem.periodic ? 0 : slope, du[1])};
    if (kind == 2)
      return {fmt::format("-{0} * ({1} + 0.5 * atan({1}))'", size * length_, du[0]),
              fmt::format("-{} * (1 + 0.5 / (1 + {}^2)) * {}", size, du[1], ddu[1])};
    own.conducts_by_value = true;
    return {fmt::format("-{} * ((1 + {}^2) * {})'", size * length_, u[0], du[0]),
            fmt::format("-{0} * ((1 + {1}^2) * {3} + 2 * {1} * {2}^2)", size, u[1], du[1], ddu[1])};
  }

  void draw_equation(std::size_t j) {
    Function& own = unknowns_[j];
    const Both u = jet(own, 0);
    Both sum = put("{} + {}", draw_leading(own),
                   put(fmt::format("{} * {}", random_.scale(-1, 1), draw_rising()), u));
    const bool has_flow = own.order == 2 && random_.below(2) == 0;
    if (has_flow)
      sum = put(fmt::format("{{}} + {} * {{}}", random_.scale(-1, 0.5)), sum, jet(own, 1));
    if (own.evolves)
      sum = put("{} + {}", sum,
                Both{fmt::format("{} * {}_t", until / own.height, own.name), known(own, 0, true)});
    // What one unknown gains from another, that one loses.
    for (std::size_t k = 0; k < unknowns_.size(); ++k)
      if (k != j)
        sum = put(k < j ? "{0} + {2} + 0.3 * ({1} - {2})^3" : "{0} - {2} + 0.3 * ({1} - {2})^3",
                  sum, u, jet(unknowns_[k], 0));
    problem.equations.push_back(fmt::format("{0} * ({1}) = {0} * ({2})",
                                            random_.sign() * random_.scale(-6, 6), sum[0], sum[1]));
    if (!problem.periodic) draw_conditions(own, has_flow);
  }

  void draw_conditions(const Function& own, bool has_flow) {
    for (const bool is_right : {false, true}) {
      const auto add = [&](const Both& term) {
        (is_right ? problem.right : problem.left).push_back(term[0] + " = " + term[1]);
      };
      const int kind = random_.below(3);
      const Both u = jet(own, 0);
      const Both flux =
          own.conducts_by_value ? put("(1 + {}^2) * {}", u, jet(own, 1)) : jet(own, 1);
      if (own.order == 1 && !is_right) add(kind == 0 ? put(draw_rising(), u) : u);
      if (own.order == 2 && (kind == 0 || (has_flow && !is_right)))
        add(u);
      else if (own.order == 2 && kind == 1)
        add(flux);
      else if (own.order == 2)
        add(put((is_right ? "{1} + " : "-{1} + ") + draw_rising(), u, flux));
      if (own.order == 3) add(u);
      if (own.order == 3 && is_right) add(jet(own, 1));
      if (own.order == 4) add(kind == 2 && is_right ? jet(own, 3) : u);
      if (own.order == 4) add(jet(own, kind == 0 ? 1 : 2));
    }
  }

  Random random_;
  bool has_time_;
  int seed_;
  double length_ = 1;
  std::string s_;
  std::string tau_;
  std::vector<Function> unknowns_;
};

}  // namespace primitiva::test
