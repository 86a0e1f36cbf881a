#include <fmt/format.h>
#include <primitiva/solve.h>

#include "cli/catalogue.h"
#include "cli/commands/problem.h"
#include "integrators/core/arguments.h"
#include "integrators/core/intervals.h"
#include "integrators/core/module_loader.h"
#include "integrators/core/stopwatch.h"
#include "integrators/core/text.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "report/gnuplot.h"
#include "report/table.h"
#include "solver/adaptivity/adaptivity.h"
#include "solver/fem/nodal_error.h"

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

report::Plot solution_plot(const Solution& solution, const std::optional<Integrand>& exact) {
  constexpr std::size_t max_shown = 1000;
  const auto nodes = solution.mesh().nodes();
  const std::size_t n_cells = solution.mesh().n_cells();
  report::Series u{
      exact ? "computed" : "", internal::even_steps(solution.mesh().domain(), max_shown), {}};
  report::Series widths;
  for (std::size_t i = 0; i < n_cells; i += 1 + n_cells / max_shown) {
    const Interval cell{nodes[i], nodes[i + 1]};
    std::ranges::copy(internal::even_steps(cell, solution.degree() + 1), std::back_inserter(u.x));
    widths.x.insert(widths.x.end(), {cell.lo, cell.hi});
    widths.y.insert(widths.y.end(), 2, cell.width());
  }
  std::ranges::sort(u.x);
  std::ranges::transform(u.x, std::back_inserter(u.y), std::cref(solution));
  report::Plot plot{
      {.title = "Solution", .x_label = "x", .y_label = "u", .series = {u}},
      {.title = fmt::format("Mesh: {} cells of degree {}", n_cells, solution.degree()),
       .x_label = "x",
       .y_label = "cell width",
       .log_y = true,
       .series = {widths}}};
  if (exact) {
    (*exact)(u.x, u.y);
    plot[0].series.push_back({"exact", u.x, u.y, report::Series::Style::dashes});
  }
  return plot;
}

void describe(const Solution& solution, internal::Method asked, internal::Method used,
              const Posed& posed, const std::vector<double>& at, Reply& reply) {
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
    const double error = internal::nodal_error(solution, *posed.exact);
    reply.data["max_error"] = error;
    reply.text += fmt::format("error at nodes  {:.2g}\n", error);
  }
  for (const double x : at) {
    reply.data["u"].push_back(solution(x));
    reply.data["du"].push_back(solution.derivative(x));
  }
}

std::string values_table(const Solution& solution, const std::vector<double>& at) {
  report::Table table{{"x", "u", "u'"}};
  for (const double x : at.empty() ? internal::even_steps(solution.mesh().domain(), 5) : at)
    table.push_back({fmt::format("{:.12g}", x), fmt::format("{:.15g}", solution(x)),
                     fmt::format("{:.15g}", solution.derivative(x))});
  return report::as_text(table);
}

struct Attempt {
  std::shared_ptr<const LoadIntegrator> integrator;
  Solution solution;
  internal::Method used;
  double setup_seconds;
  double once_seconds;
};

/// To the tolerance, if there is no mesh.
Attempt set_up_and_solve(const Posed& posed, internal::Method method,
                         const std::optional<Mesh>& mesh, std::optional<double> tolerance) {
  const double loaded = internal::module_seconds();
  const internal::Stopwatch watch;
  internal::chebyshev_fitter();
  const double tables = watch.seconds();
  const std::shared_ptr<const LoadIntegrator> integrator = posed.source.set_up(method);
  const double once = tables + internal::module_seconds() - loaded;
  const double setup = watch.seconds() - once;
  const Solution solution =
      mesh ? solve(posed.problem, *mesh, *integrator, {posed.degree.value_or(1)})
           : solve_adaptively(posed.problem, *integrator, {tolerance.value_or(0), posed.degree});
  // An adaptive solve takes the moments of a higher degree than it keeps.
  const unsigned degree =
      mesh ? internal::load_degree(posed.problem, solution.degree()) : Moments::max_degree;
  return {integrator, solution, method_used(method, *integrator, degree), setup, once};
}

}  // namespace

void primitiva_solve(const Arguments& arguments, Reply& reply) {
  arguments.allow_one_of({"nodes", "mesh", "tol"});
  const std::optional<double> tolerance = read_tolerance(arguments);
  Posed posed = read_problem(arguments, tolerance, reply);
  const internal::Method method =
      arguments.get("integrator", internal::method_named).value_or(internal::Method::dnni);
  if (!is_dnni(method)) arguments.forbid({"model"}, "goes with --integrator dnni");
  posed.source.threads = static_cast<unsigned>(arguments.count("threads", 1, 1024).value_or(0));
  const auto out = arguments.output("out", {".csv", ".vtu"});
  const auto plot = plot_path(arguments);
  const std::vector<double> at = read_points(arguments, "at", posed.values);
  for (const double x : at) internal::check_inside(posed.problem.domain, x, "the problem's");
  const std::optional<Mesh> mesh =
      tolerance ? std::nullopt : std::optional(read_mesh(arguments, posed));

  Attempt attempt = set_up_and_solve(posed, method, mesh, tolerance);
  if (posed.closer_source && attempt.solution.report().reason == StopReason::load_errors) {
    const unsigned threads = posed.source.threads;
    posed.source =
        posed.closer_source(internal::amplification_steps(posed.problem, *attempt.integrator));
    posed.source.threads = threads;
    Attempt other = set_up_and_solve(posed, method, mesh, tolerance);
    if (other.solution.report().error_estimate < attempt.solution.report().error_estimate)
      std::swap(attempt, other);
    attempt.setup_seconds += other.setup_seconds;
    attempt.once_seconds += other.once_seconds;
  }
  const auto& [integrator, solution, used, setup, once] = attempt;

  if (out && internal::lower_case(out->extension().string()) == ".vtu")
    solution.write_vtu(*out);
  else if (out)
    solution.write_csv(*out);
  if (plot) report::draw(solution_plot(solution, posed.exact), *plot, reply.warnings);
  if (method == internal::Method::dnni_direct && used != method)
    reply.warnings.emplace_back(internal::expansion_warning);
  describe(solution, method, used, posed, at, reply);
  const SolveSeconds& seconds = solution.report().seconds;
  reply.data["seconds"] = {{"setup", setup},
                           {"load", seconds.load},
                           {"matrix", seconds.matrix},
                           {"solve", seconds.solve}};
  reply.data["estimate_seconds"] = seconds.estimate;
  reply.data["once_seconds"] = once;
  using report::format_seconds;
  reply.text += fmt::format(
      "set-up {}, loads {}, matrix {}, solve {}, estimate {}; once per process {}\n\n{}",
      format_seconds(setup), format_seconds(seconds.load), format_seconds(seconds.matrix),
      format_seconds(seconds.solve), format_seconds(seconds.estimate), format_seconds(once),
      values_table(solution, at));
}

}  // namespace primitiva::cli
