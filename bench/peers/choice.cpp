// Which integrator to pick: n_critical against Gauss, by the cost of f, by the number of meshes
// that share one training, and by the element degree. The argument, if any, names the plot's file.

#include <primitiva/formula.h>

#include "bench/break_even/curves.h"
#include "bench/peers/comparison.h"
#include "core/intervals.h"
#include "core/stopwatch.h"
#include "integrators/loads/by_name.h"
#include "report/gnuplot.h"
#include "report/table.h"

namespace primitiva::peers {
namespace {

using internal::Method;
using report::Series;

struct Candidate {
  const char* name;
  Integrand f;
};

/// Where the timed curves cross, if the source is set up once for `n_meshes` meshes of each size.
double n_critical(const Integrand& f, Method method, unsigned degree, unsigned n_meshes) {
  bench::Curves curves;
  constexpr std::size_t max_nodes = 1U << 21U;
  for (std::size_t n_nodes = 2, n_ahead = 0; n_nodes <= max_nodes && n_ahead < 3; n_nodes *= 2) {
    const Mesh mesh = Mesh::uniform({0, 1}, n_nodes);
    std::vector<double> storage(mesh.n_cells() * (degree + 1));
    const auto seconds = [&](Method timed) {
      const auto work = [&] {
        bench::cool_caches();
        const internal::Stopwatch watch;
        const auto integrator = internal::SourceTerm{f, {0, 1}}.set_up(timed);
        for (unsigned i = 0; i < n_meshes; ++i)
          integrator->integrate(mesh.nodes(), Moments(storage, degree), {});
        const double elapsed = watch.seconds();
        return std::vector{elapsed};
      };
      return bench::time_phases(work).front().median;
    };
    curves.nodes.push_back(static_cast<double>(n_nodes));
    curves.ours.push_back(seconds(method));
    curves.theirs.push_back(seconds(Method::gauss));
    n_ahead = curves.ours.back() < curves.theirs.back() ? n_ahead + 1 : 0;
  }
  return bench::crossing(curves).value_or(curves.ours.back() < curves.theirs.back() ? 2 : NAN);
}

double nanoseconds_per_call(const Integrand& f) {
  const std::vector<double> x = internal::even_steps({0, 1}, 1024);
  std::vector<double> values(x.size());
  return 1e9 * bench::time([&] { f(x, values); }).median / static_cast<double>(x.size());
}

/// One panel, with a curve each for DNNI and Chebyshev; it is also printed as a table.
report::Panel study(const std::string& title, const char* x_label, const std::vector<double>& x,
                    const std::function<double(std::size_t, Method)>& measure) {
  report::Panel panel{.title = title,
                      .x_label = x_label,
                      .y_label = "n_critical against Gauss",
                      .log_x = x.back() > 10,
                      .log_y = true};
  for (const Method method : {Method::dnni, Method::chebyshev}) {
    Series& series = panel.series.emplace_back(
        Series{std::string(name_of(method)), x, {}, Series::Style::line_and_points});
    for (std::size_t i = 0; i < x.size(); ++i) series.y.push_back(measure(i, method));
  }
  report::Table table{{x_label, "dnni", "chebyshev"}};
  for (std::size_t i = 0; i < x.size(); ++i)
    table.push_back({fmt::format("{:.4g}", x[i]), fmt::format("{:.0f}", panel.series[0].y[i]),
                     fmt::format("{:.0f}", panel.series[1].y[i])});
  fmt::print("{}\n{}\n", title, report::as_text(table));
  return panel;
}

report::Plot run_studies() {
  const std::vector<Candidate> sources{
      {"cos 2x", parse_formula("cos(2*x)")},
      {"long formula",
       parse_formula(
           "exp(-x^2)*sin(3*x + 1)/(2 + cos(x)) + log(2 + x)*tanh(x - 0.3)*sqrt(1 + x^4)")},
      {"Bessel function", [](double x) { return std::cyl_bessel_j(2.5, 1 + 3 * x); }},
      {"inner integral", inner_integral}};
  std::vector<double> costs;
  costs.reserve(sources.size());
  for (const Candidate& source : sources) costs.push_back(nanoseconds_per_call(source.f));
  const Integrand& cheap = sources.front().f;
  const std::vector<double> meshes{1, 3, 10, 30, 100};
  const std::vector<double> degrees{1, 2, 4, 6, 8};
  report::Plot plot{
      study("By the cost of f: one mesh, linear elements", "nanoseconds for one call of f", costs,
            [&](std::size_t i, Method method) { return n_critical(sources[i].f, method, 1, 1); }),
      study("By reuse: cos 2x, linear elements", "meshes for one set-up", meshes,
            [&](std::size_t i, Method method) {
              return n_critical(cheap, method, 1, static_cast<unsigned>(meshes[i]));
            }),
      study("By degree: cos 2x, one mesh", "element degree", degrees,
            [&](std::size_t i, Method method) {
              return n_critical(cheap, method, static_cast<unsigned>(degrees[i]), 1);
            })};
  for (std::size_t i = 0; i < sources.size(); ++i)
    plot[0].markers.push_back(
        {costs[i], plot[0].series[0].y[i], sources[i].name, i + 1 == sources.size()});
  return plot;
}

}  // namespace
}  // namespace primitiva::peers

int main(int argc, char** argv) {
  const primitiva::report::Plot plot = primitiva::peers::run_studies();
  std::vector<std::string> warnings;
  if (argc > 1 && !primitiva::report::draw(plot, argv[1], warnings))
    fmt::print(stderr, "{}\n", warnings.front());
}
