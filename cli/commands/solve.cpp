#include <fmt/core.h>
#include <primitiva/solve.h>

#include "bench/break_even/nodal_error.h"
#include "cli/catalogue.h"
#include "cli/commands/problem.h"
#include "cli/gnuplot.h"
#include "integrators/chebyshev_fit.h"
#include "integrators/module_loader.h"
#include "integrators/numerics.h"
#include "integrators/training/network_fitter.h"
#include "integrators/validity.h"
#include "problems/text.h"
#include "solver/equation.h"

namespace primitiva::cli {
namespace {

constexpr std::size_t default_nodes = 1001;

Mesh read_mesh(const Arguments& arguments, const Posed& posed) {
  const Interval domain = posed.problem.domain;
  if (!posed.mesh)
    return Mesh::uniform(
        domain, arguments.count("nodes", 2, std::size_t{1} << 62U).value_or(default_nodes));
  // A file seldom has all the digits of an end such as pi.
  const Interval ends = posed.mesh->domain();
  if (std::abs(ends.lo - domain.lo) + std::abs(ends.hi - domain.hi) > 1e-6 * domain.width())
    return *posed.mesh;
  std::vector<double> nodes(posed.mesh->nodes().begin(), posed.mesh->nodes().end());
  nodes.front() = domain.lo;
  nodes.back() = domain.hi;
  return Mesh(std::move(nodes));
}

bench::Plot solution_plot(const Solution& solution, const std::optional<Integrand>& exact) {
  constexpr std::size_t max_shown = 1000;
  const auto nodes = solution.mesh().nodes();
  const std::size_t n_cells = solution.mesh().n_cells();
  bench::Series u{
      exact ? "computed" : "", bench::even_steps(solution.mesh().domain(), max_shown), {}};
  bench::Series widths;
  for (std::size_t i = 0; i < n_cells; i += 1 + n_cells / max_shown) {
    const Interval cell{nodes[i], nodes[i + 1]};
    std::ranges::copy(bench::even_steps(cell, solution.degree() + 1), std::back_inserter(u.x));
    widths.x.insert(widths.x.end(), {cell.lo, cell.hi});
    widths.y.insert(widths.y.end(), 2, cell.width());
  }
  std::ranges::sort(u.x);
  std::ranges::transform(u.x, std::back_inserter(u.y), std::cref(solution));
  bench::Plot plot{{.title = "Solution", .x_label = "x", .y_label = "u", .series = {u}},
                   {.title = fmt::format("Mesh: {} cells of degree {}", n_cells, solution.degree()),
                    .x_label = "x",
                    .y_label = "cell width",
                    .log_y = true,
                    .series = {widths}}};
  if (exact) {
    (*exact)(u.x, u.y);
    plot[0].series.push_back({"exact", u.x, u.y, bench::Series::Style::dashes});
  }
  return plot;
}

void describe(const Solution& solution, bench::Method asked, bench::Method used, const Posed& posed,
              const std::vector<double>& at, Reply& reply) {
  const SolveReport& report = solution.report();
  const std::size_t n_nodes = solution.mesh().n_cells() + 1;
  reply.shortfall = report.message;
  reply.data.update({{"nodes", n_nodes},
                     {"degree", solution.degree()},
                     {"integrator", name_of(asked)},
                     {"integrator_used", name_of(used)},
                     {"u", Json::array()},
                     {"du", Json::array()},
                     {"error_estimate", report.error_estimate},
                     {"max_error", nullptr}});
  reply.text = fmt::format("{} nodes, degree {}, loads by {}\nerror estimate  {:.2g}\n", n_nodes,
                           solution.degree(), name_of(used), report.error_estimate);
  if (posed.exact) {
    const double error = bench::nodal_error(solution, *posed.exact);
    reply.data["max_error"] = error;
    reply.text += fmt::format("error at nodes  {:.2g}\n", error);
  }
  for (const double x : at) {
    reply.data["u"].push_back(solution(x));
    reply.data["du"].push_back(solution.derivative(x));
  }
}

std::string values_table(const Solution& solution, const std::vector<double>& at) {
  bench::Table table{{"x", "u", "u'"}};
  for (const double x : at.empty() ? bench::even_steps(solution.mesh().domain(), 5) : at)
    table.push_back({fmt::format("{:.12g}", x), fmt::format("{:.15g}", solution(x)),
                     fmt::format("{:.15g}", solution.derivative(x))});
  return bench::as_text(table);
}

}  // namespace

void primitiva_solve(const Arguments& arguments, Reply& reply) {
  arguments.allow_one_of({"nodes", "mesh", "tol"});
  const std::optional<double> tolerance = read_tolerance(arguments);
  Posed posed = read_problem(arguments, tolerance, reply);
  const bench::Method method =
      arguments.get("integrator", bench::method_named).value_or(bench::Method::dnni);
  if (!is_dnni(method)) arguments.forbid({"model"}, "goes with --integrator dnni");
  posed.source.threads = static_cast<unsigned>(arguments.count("threads", 1, 1024).value_or(0));
  const auto out = arguments.output("out", {".csv", ".vtu"});
  const auto plot = plot_path(arguments);
  const std::vector<double> at = read_points(arguments, "at", posed.values);
  for (const double x : at) internal::check_inside(posed.problem.domain, x, "the problem's");
  const std::optional<Mesh> mesh =
      tolerance ? std::nullopt : std::optional(read_mesh(arguments, posed));

  const double loaded = internal::module_seconds();
  const internal::Stopwatch watch;
  if (is_dnni(method) && !arguments.has("model")) internal::NetworkFitter::shared();
  internal::chebyshev_fitter();
  const double tables = watch.seconds();
  const auto integrator = posed.source.set_up(method);
  const double once = tables + internal::module_seconds() - loaded;
  const double setup = watch.seconds() - once;
  const Solution solution =
      mesh ? solve(posed.problem, *mesh, *integrator, {posed.degree.value_or(1)})
           : solve_adaptively(posed.problem, *integrator, {tolerance.value_or(0), posed.degree});

  if (out && internal::lower_case(out->extension().string()) == ".vtu")
    solution.write_vtu(*out);
  else if (out)
    solution.write_csv(*out);
  if (plot) draw(solution_plot(solution, posed.exact), *plot, reply.warnings);
  // An adaptive solve takes the moments of a higher degree than it keeps.
  const unsigned degree =
      mesh ? internal::load_degree(posed.problem, solution.degree()) : Moments::max_degree;
  const bench::Method used = method_used(method, *integrator, degree);
  if (method == bench::Method::dnni_direct && used != method)
    reply.warnings.emplace_back(bench::expansion_warning);
  describe(solution, method, used, posed, at, reply);
  const SolveSeconds& seconds = solution.report().seconds;
  reply.data["seconds"] = {{"setup", setup},
                           {"load", seconds.load},
                           {"matrix", seconds.matrix},
                           {"solve", seconds.solve}};
  reply.data["estimate_seconds"] = seconds.estimate;
  reply.data["once_seconds"] = once;
  using bench::format_seconds;
  reply.text += fmt::format(
      "set-up {}, loads {}, matrix {}, solve {}, estimate {}; once per process {}\n\n{}",
      format_seconds(setup), format_seconds(seconds.load), format_seconds(seconds.matrix),
      format_seconds(seconds.solve), format_seconds(seconds.estimate), format_seconds(once),
      values_table(solution, at));
}

}  // namespace primitiva::cli
