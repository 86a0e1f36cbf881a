// Eigenvalue problems whose spectra are known: by closed forms, or by counting the zeros of exact
// solutions.

#include <fmt/ranges.h>
#include <primitiva/driver.h>

#include "tests/support.h"
#include "tests/tally.h"

namespace primitiva::test {
namespace {

using fmt::format;
using Complex = std::complex<double>;

struct Known {
  Equations problem;
  std::function<std::optional<Complex>(int)> eigenvalue;  ///< In order; empty beyond the last.
  int most_modes = 40;
};

Equations on_the_line(std::string equation) {
  return {.equations = {std::move(equation)},
          .domain = {-infinity, infinity},
          .left = {"bounded"},
          .right = {"bounded"}};
}

/// −(p u')' + q u = λ u with constant factors in each layer, and u = 0 at both ends.
struct Layer {
  double end;
  double p;
  double q;
};

int zeros_at(const std::vector<Layer>& layers, long double lambda) {
  long double u = 0;
  long double flux = 1;
  int count = 0;
  for (double start = 0; const auto [end, p, q] : layers) {
    const long double k = std::sqrt(std::abs(lambda - q) / p);
    const long double phase = k * (end - std::exchange(start, end));
    if (lambda > q) {
      const long double half_turn = std::numbers::pi_v<long double>;
      const long double first = std::atan2(u, flux / (p * k));
      count +=
          static_cast<int>(std::floor((first + phase) / half_turn) - std::floor(first / half_turn));
      std::tie(u, flux) = std::pair(std::sin(first + phase), p * k * std::cos(first + phase));
    } else {
      // As a part that grows and one that decays, so that the second keeps its digits.
      const long double growing = u + flux / (p * k);
      const long double decaying = (u - flux / (p * k)) * std::exp(-2 * phase);
      count += u * (growing + decaying) < 0 ? 1 : 0;
      std::tie(u, flux) = std::pair(growing + decaying, p * k * (growing - decaying));
    }
  }
  return count;
}

Known layered(const std::vector<Layer>& layers) {
  std::string p;
  std::string q;
  for (const Layer& layer : layers) {
    const bool is_last = &layer == &layers.back();
    p += is_last ? format("{}", layer.p) : format("x < {} ? {} : ", layer.end, layer.p);
    q += is_last ? format("{}", layer.q) : format("x < {} ? {} : ", layer.end, layer.q);
  }
  return {{.equations = {format("-(({})*u')' + ({})*u = E*u", p, q)},
           .domain = {0, layers.back().end},
           .left = {"u = 0"},
           .right = {"u = 0"}},
          [layers](int n) {
            long double lo = -1e7;
            long double hi = 1e9;
            for (int step = 0; step < 100; ++step)
              (zeros_at(layers, (lo + hi) / 2) > n ? hi : lo) = (lo + hi) / 2;
            return Complex(static_cast<double>(lo));
          }};
}

Known double_well(Random& random) {
  const double barrier = random.between(0.05, 1);
  const double height = random.scale(1, 4);
  const double tilt = random.below(2) == 0 ? 0 : random.scale(-9, 0);
  return layered({{1, 1, 0}, {1 + barrier, 1, height}, {2 + barrier, 1, tilt}});
}

Known many_wells(Random& random) {
  std::vector<Layer> layers;
  const bool is_regular = random.below(2) == 0;
  const double depth = random.scale(1, 3.5);
  for (int n = 3 + random.below(10); n > 0; --n)
    layers.push_back(
        {(layers.empty() ? 0 : layers.back().end) + (is_regular ? 0.5 : random.scale(-2.5, 0)),
         is_regular ? 1 : random.scale(-1, 1),
         n % 2 == 0 ? 0 : -depth * (is_regular ? 1 : random.between(0.1, 1))});
  return layered(layers);
}

Known oscillator(Random& random) {
  const double length = random.scale(-3, 2);
  const double energy = random.scale(-6, 6);
  return {on_the_line(format("{}*(-{}*u'' + (x/{} - {})^2*u) = E*u", energy, length * length,
                             length, random.between(-20, 20))),
          [=](int n) { return Complex(energy * (2 * n + 1)); }};
}

Known sech_well(Random& random) {
  const double s = random.below(8) + random.scale(-2, -0.01);
  const double width = random.scale(-1.5, 1);
  return {on_the_line(format("-{}*u'' - {}*sech((x - {})/{})^2*u = E*u", width * width, s * (s + 1),
                             random.between(-30, 30), width)),
          [=](int n) { return n < s ? std::optional(Complex(-(s - n) * (s - n))) : std::nullopt; },
          10};
}

Known morse(Random& random) {
  const double s = 0.5 + random.below(25) + random.between(0.05, 0.95);
  return {on_the_line(format("-u'' + {}*(exp(-2*x) - 2*exp(-x))*u = E*u", s * s)),
          [=](int n) {
            return n + 0.5 < s ? std::optional(Complex(-std::pow(s - n - 0.5, 2))) : std::nullopt;
          },
          30};
}

Known coulomb(Random& random) {
  const int l = random.below(4);
  const double charge = random.scale(-1, 2);
  return {{.equations = {format(
               fmt::runtime(random.below(2) == 0 ? "-u'' + ({}/x^2 - {}/x)*u = E*u"
                                                 : "-(x^2*u')'/x^2 + ({}/x^2 - {}/x)*u = E*u"),
               l * (l + 1), 2 * charge)},
           .domain = {0, infinity},
           .left = {"bounded"},
           .right = {"bounded"}},
          [=](int n) { return Complex(-std::pow(charge / (n + l + 1), 2)); },
          15};
}

Known legendre(Random& random) {
  const int m = random.below(6);
  return {{.equations = {format("-((1 - x^2)*u')' + {}*u/(1 - x^2) = E*u", m * m)},
           .domain = {-1, 1},
           .left = {"bounded"},
           .right = {"bounded"}},
          [=](int n) { return Complex((n + m) * (n + m + 1)); }};
}

Known ring(Random& random) {
  const double drift = random.below(2) == 0 ? 0 : random.scale(-3, 1);
  return {
      {.equations = {format("-u'' + {}*u' = E*u", drift)}, .domain = {0, 2 * pi}, .periodic = true},
      [=](int n) {
        const int k = (n + 1) / 2;
        return Complex(k * k, (n % 2 == 1 ? -k : k) * drift);
      }};
}

/// The first of all values of a function of the wave number, which need not ascend with it.
std::function<std::optional<Complex>(int)> sorted(
    const std::function<std::vector<double>(double)>& of_wave) {
  std::vector<double> values;
  for (int k = 1; k < 200; ++k) std::ranges::copy(of_wave(k * pi), std::back_inserter(values));
  std::ranges::sort(values);
  return [values](int n) { return Complex(values[static_cast<std::size_t>(n)]); };
}

Known pressed_beam(Random& random) {
  const double load = random.scale(0, 3.5);
  return {{.equations = {format("u_xxxx + {}*u'' = E*u", load)},
           .left = {"u = 0", "u'' = 0"},
           .right = {"u = 0", "u'' = 0"}},
          sorted([=](double k) { return std::vector{k * k * (k * k - load)}; })};
}

Known coupled(Random& random) {
  const double stiffness = random.below(3) == 0 ? 1 : random.scale(-1, 1);
  const double coupling = random.scale(-6, 2);
  return {{.equations = {format("-u'' + {}*v = E*u", coupling),
                         format("-{}*v'' + {}*u = E*v", stiffness, coupling)},
           .left = {"u = 0", "v = 0"},
           .right = {"u = 0", "v = 0"}},
          sorted([=](double k) {
            const double mean = (1 + stiffness) * k * k / 2;
            const double split = std::hypot((1 - stiffness) * k * k / 2, coupling);
            return std::vector{mean - split, mean + split};
          }),
          20};
}

// With the same ratio at both ends, exp(−h x) is a mode, beside those of a string.
Known surface_state(Random& random) {
  const double h = random.sign() * random.scale(-1, 4);
  const std::string condition = format("u' + {}*u = 0", h);
  return {{.equations = {"-u'' = E*u"}, .left = {condition}, .right = {condition}},
          [=](int n) { return Complex(n == 0 ? -h * h : n * n * pi * pi); }};
}

Known lossy_string(Random& random) {
  const double loss = random.between(-1, 1);
  return {{.equations = {format("-(1 + {}i)*u'' = E*u", loss)},
           .domain = {0, pi},
           .left = {"u = 0"},
           .right = {"u' = 0"}},
          [=](int n) { return Complex(1, loss) * (n + 0.5) * (n + 0.5); },
          20};
}

TEST(RandomSpectra, HaveNoWrongOrMissingValue) {
  const std::array kinds{double_well,   many_wells,   oscillator, sech_well,    morse,
                         coulomb,       legendre,     ring,       pressed_beam, coupled,
                         surface_state, lossy_string, double_well};
  Tally tally;
  for (int seed = 0; seed < n_draws(104); ++seed) {
    Random random(seed);
    const Known known = kinds.at(static_cast<std::size_t>(seed) % kinds.size())(random);
    const int count = 1 + random.below(known.most_modes);
    tally.add(
        format("seed {}: {}, {}, {} modes", seed, known.problem.equations, known.problem.left,
               count),
        [&] {
          const SolveResult result =
              solve({.problem = known.problem,
                     .modes = ModeRequest{"E", static_cast<std::size_t>(count)}});
          Outcome outcome{result.report().message};
          for (int n = 0; n < count; ++n) {
            const std::optional<Complex> truth = known.eigenvalue(n);
            if (truth.has_value() != (n < std::ssize(result.modes))) outcome.excess = infinity;
            if (!truth || n >= std::ssize(result.modes)) continue;
            double gap = 0;
            for (int k = n + 1; k < n + 14 && gap < 1e-6 * std::max(std::abs(*truth), 1e-3); ++k)
              gap = std::abs(known.eigenvalue(k).value_or(0) - *truth);
            outcome.excess =
                max_or_nan(outcome.excess,
                           std::abs(result.modes[static_cast<std::size_t>(n)].eigenvalue - *truth) /
                               (1e-8 * std::max(std::abs(*truth), gap)));
          }
          return outcome;
        });
  }
  tally.expect_settled(97);
}

}  // namespace
}  // namespace primitiva::test
