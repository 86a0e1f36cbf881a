// The kernels one by one, under Google Benchmark.

#include <benchmark/benchmark.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/fit_family.h>
#include <primitiva/formula.h>
#include <primitiva/solve.h>

#include "core/intervals.h"
#include "integrators/loads/by_name.h"

namespace primitiva::peers {
namespace {

using internal::Method;

constexpr std::size_t n_items = 100'000;

template <class Work>
void run(benchmark::State& state, std::size_t items, const Work& work) {
  work();
  while (state.KeepRunning()) {
    work();
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(items));
}

void training(benchmark::State& state, const char* formula) {
  const Integrand f = parse_formula(formula);
  run(state, 1, [&] { fit(f, {0, 1}); });
}

void loads(benchmark::State& state, Method method) {
  const auto degree = static_cast<unsigned>(state.range(0));
  const Mesh mesh = Mesh::uniform({0, 1}, n_items + 1);
  const auto integrator = internal::SourceTerm{parse_formula("cos(2*x)"), {0, 1}}.set_up(method);
  std::vector<double> storage(n_items * (degree + 1));
  run(state, n_items, [&] { integrator->integrate(mesh.nodes(), Moments(storage, degree), {}); });
}

void formula(benchmark::State& state, const char* text) {
  const Integrand f = parse_formula(text);
  const std::vector<double> x = internal::even_steps({0, 1}, n_items);
  std::vector<double> values(n_items);
  run(state, n_items, [&] { f(x, values); });
}

void antiderivative_values(benchmark::State& state) {
  const Antiderivative model = fit(parse_formula("exp(-x^2)"), {0, 9}).model;
  const std::vector<double> x = internal::even_steps({0, 9}, n_items);
  std::vector<double> values(n_items);
  run(state, n_items, [&] { std::ranges::transform(x, values.begin(), model); });
}

void family_totals(benchmark::State& state) {
  const auto member = [](std::span<const double> p) {
    return parse_formula("exp(a*x)*cos(b*x)", {{"a", p[0]}, {"b", p[1]}});
  };
  const Family family = fit_family(member, {0, 1}, {{"a", {0, 1}}, {"b", {0, 1}}}).model;
  const std::vector<double> points = internal::even_steps({0, 1}, 2 * n_items);
  std::vector<double> totals(n_items);
  run(state, n_items, [&] { family.totals(points, totals); });
}

const Problem& layer_problem() {
  static const Problem problem{.alpha = -1e-4,
                               .beta = 1,
                               .gamma = 1,
                               .source = parse_formula("cos(2*x)"),
                               .left = BoundaryCondition::dirichlet(0),
                               .right = BoundaryCondition::dirichlet(0)};
  return problem;
}

void banded_solve(benchmark::State& state) {
  const DnniIntegrator dnni(fit(layer_problem().source, {0, 1}).model);
  const Mesh mesh = Mesh::uniform({0, 1}, n_items + 1);
  run(state, n_items, [&] {
    solve(layer_problem(), mesh, dnni, {static_cast<unsigned>(state.range(0)), false});
  });
}

void twelve_digits(benchmark::State& state) {
  run(state, 1, [] {
    const DnniIntegrator dnni(fit(layer_problem().source, {0, 1}).model);
    solve_adaptively(layer_problem(), dnni, {.tolerance = 1e-12});
  });
}

BENCHMARK_CAPTURE(training, smooth, "cos(2*x)");
BENCHMARK_CAPTURE(training, jump, "x < 0.3 ? 1 : exp(x)");
BENCHMARK_CAPTURE(training, singular, "1/sqrt(x)");
BENCHMARK_CAPTURE(training, oscillating, "cos(1000*x)");
BENCHMARK_CAPTURE(loads, dnni, Method::dnni)->Arg(1)->Arg(8);
BENCHMARK_CAPTURE(loads, dnni_direct, Method::dnni_direct)->Arg(1);
BENCHMARK_CAPTURE(loads, chebyshev, Method::chebyshev)->Arg(1)->Arg(8);
BENCHMARK_CAPTURE(loads, gauss, Method::gauss)->Arg(1)->Arg(8);
BENCHMARK_CAPTURE(formula, cosine, "cos(2*x)");
BENCHMARK_CAPTURE(formula, branches, "x < 0.5 ? exp(-x^2)*sin(3*x) : x^2.5/(1 + x)");
BENCHMARK(antiderivative_values);
BENCHMARK(family_totals);
BENCHMARK(banded_solve)->Arg(1)->Arg(2)->Arg(8);
BENCHMARK(twelve_digits);

}  // namespace
}  // namespace primitiva::peers
