#include "cli/commands/solve/run.h"

#include <fmt/format.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "core/module_loader.h"
#include "core/stopwatch.h"
#include "integrators/loads/with_point_loads.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "solver/field/nodal_error.h"
#include "solver/field/true_errors.h"
#include "solver/linear/adaptivity/adaptivity.h"
#include "solver/system/transient/transient.h"

namespace primitiva::cli {
namespace {

constexpr std::size_t default_nodes = 1001;
/// A file seldom has all the digits of an end such as pi. This share of the domain may be missing.
constexpr double end_slack = 1e-6;
/// The errors between the nodes take longer than the solve. So where only --case brings the exact
/// solution, they are measured up to this many cells.
constexpr std::size_t max_unasked_cells = 10'000;

void add_true_errors(const internal::Checked& checked, const std::optional<Integrand>& exact,
                     bool is_asked_for, Json& data) {
  data["max_error"] = exact ? Json(internal::nodal_error(checked.solution, *exact)) : Json();
  if (!exact || (!is_asked_for && checked.solution.mesh().n_cells() > max_unasked_cells)) return;
  const auto [anywhere, l2] = true_errors(checked, *exact);
  data["max_error_anywhere"] = anywhere;
  data["l2_error"] = l2;
}

void add_values(const Outcome& outcome, bool has_points, Json& data) {
  const std::vector<double> none;
  const std::vector<double>& x = has_points ? outcome.points : none;
  std::vector<double> u;
  std::vector<double> du;
  for (const double point : x) {
    u.push_back(outcome.solution(point));
    du.push_back(outcome.solution.derivative(point));
  }
  data["x"] = x;
  data["u"] = u;
  data["du"] = du;
  data["error_estimate"] = outcome.solution.report().error_estimate;
  data["flux_left"] = has_points ? outcome.fluxes.left : none;
  data["flux_right"] = has_points ? outcome.fluxes.right : none;
  data["flux_error_estimate"] = has_points ? outcome.fluxes.error : 0;
  data["integral"] = outcome.summary.integral;
  data["min"] = outcome.summary.min;
  data["max"] = outcome.summary.max;
}

/// Typed equations have a tolerance unless they have a mesh.
std::optional<double> tolerance_of(const Arguments& arguments) {
  if (!arguments.has("equation") || arguments.has("tol") || arguments.has("nodes") ||
      arguments.has("mesh"))
    return read_tolerance(arguments);
  return arguments.has("until") ? internal::typed::default_time_tolerance
                                : AdaptiveOptions().tolerance;
}

}  // namespace

std::vector<double> points_in(Interval domain, const Arguments& arguments, const Scope& scope) {
  std::vector<double> points = read_points(arguments, "at", scope);
  for (double& x : points) {
    // An end may have been worked out in two ways.
    if (const double inside = std::clamp(x, domain.lo, domain.hi);
        std::abs(x - inside) <= internal::same_point_doubles * internal::ulp(inside))
      x = inside;
    internal::check_inside(domain, x, "the problem's");
  }
  return points;
}

struct Runner::Attempt {
  Integrator loads;  ///< With the point loads.
  internal::Checked checked;
  internal::Method used;
  double setup_seconds;
  double once_seconds;
};

Runner::Runner(const Arguments& arguments, Reply& reply)
    : arguments_(arguments),
      tolerance_(tolerance_of(arguments)),
      poser_(arguments, tolerance_,
             static_cast<unsigned>(arguments.count("threads", 1, 1024).value_or(0)), reply),
      method_(
          arguments.get("integrator", internal::method_named).value_or(internal::Method::dnni)) {
  if (!is_dnni(method_)) arguments.forbid({"model"}, "goes with --integrator dnni");
}

std::optional<Mesh> Runner::mesh_on(Interval domain) {
  if (tolerance_ || (mesh_ && mesh_->domain() == domain)) return mesh_;
  const std::optional<Mesh>& given = poser_.mesh();
  if (!given)
    return mesh_ = Mesh::uniform(
               domain, arguments_.count("nodes", 2, std::size_t{1} << 62U).value_or(default_nodes));
  const Interval ends = given->domain();
  if (std::abs(ends.lo - domain.lo) + std::abs(ends.hi - domain.hi) > end_slack * domain.width())
    return given;
  std::vector<double> nodes(given->nodes().begin(), given->nodes().end());
  nodes.front() = domain.lo;
  nodes.back() = domain.hi;
  return mesh_ = Mesh(std::move(nodes));
}

Runner::Attempt Runner::attempt(const Posed& posed, const internal::SourceTerm& source,
                                Integrator& integrator) {
  const std::optional<Mesh> mesh = mesh_on(posed.problem.domain);
  const double loaded = internal::module_seconds();
  const internal::Stopwatch watch;
  internal::chebyshev_fitter();
  const double tables = watch.seconds();
  if (!integrator) integrator = source.set_up(method_);
  const double once = tables + internal::module_seconds() - loaded;
  const double setup = watch.seconds() - once;

  const Integrator loads =
      posed.point_loads.empty()
          ? integrator
          : std::make_shared<const internal::WithPointLoads>(integrator, posed.point_loads);
  internal::Checked checked =
      mesh ? internal::solve_checked(posed.problem, *mesh, *loads, poser_.degree().value_or(1))
           : internal::solve_checked(posed.problem, *loads,
                                     {tolerance_.value_or(0), poser_.degree()});
  // An adaptive solve takes the moments of a higher degree than it keeps.
  const unsigned degree =
      mesh ? checked.equation.load_degree(checked.solution.degree()) : Moments::max_degree;
  return {loads, std::move(checked), method_used(method_, *integrator, degree), setup, once};
}

Runner::Attempt Runner::best_attempt(const Posed& posed) {
  if (posed.key != key_) integrator_.reset();
  key_ = posed.key;
  Attempt best = attempt(posed, posed.source, integrator_);
  if (!posed.closer_source || best.checked.solution.report().reason != StopReason::load_errors)
    return best;
  Integrator closer;
  Attempt other =
      attempt(posed, posed.closer_source(internal::amplification_steps(posed.problem, *best.loads)),
              closer);
  if (other.checked.solution.report().error_estimate <
      best.checked.solution.report().error_estimate)
    std::swap(best, other);
  best.setup_seconds += other.setup_seconds;
  best.once_seconds += other.once_seconds;
  return best;
}

Outcome Runner::run(const Posed& posed, const Scope& scope, std::size_t n_shown) {
  const Interval domain = posed.problem.domain;
  std::vector<double> points = points_in(domain, arguments_, scope);
  const bool has_points = !points.empty();
  if (!has_points && n_shown > 0) points = internal::even_steps(domain, n_shown);

  const auto [loads, checked, used, setup, once] = best_attempt(posed);
  const Solution& solution = checked.solution;
  const internal::Stopwatch watch;
  internal::Fluxes fluxes = fluxes_at(points, checked, *loads, posed.point_loads);
  const double flux_seconds = watch.seconds();
  Outcome outcome{solution,
                  posed.exact,
                  std::move(points),
                  std::move(fluxes),
                  internal::summarise(solution),
                  {.shortfall = solution.report().message, .warnings = posed.warnings}};

  Reply& reply = outcome.reply;
  if (method_ == internal::Method::dnni_direct && used != method_)
    reply.warnings.emplace_back(internal::expansion_warning);
  if (const auto jump =
          checked.equation.is_divided() ? checked.equation.alpha_jump() : std::nullopt)
    reply.warnings.push_back(fmt::format(
        "alpha jumps at x = {:.9g}, so as the equation is written, the flux alpha u' jumps there "
        "too; between two materials, pass --conservative",
        *jump));
  if (outcome.fluxes.is_poor && reply.shortfall.empty())
    reply.warnings.push_back(fmt::format(
        "u holds, but the flux is known only to {:.2g}, which is a large part of it; try {}",
        outcome.fluxes.error, tolerance_ ? "a tighter --tol" : "more nodes, or --tol"));
  Json& data = reply.data;
  constexpr std::size_t n_keys = 24;
  data.get_ref<Json::object_t&>().reserve(n_keys);
  data["nodes"] = solution.mesh().n_cells() + 1;
  data["degree"] = solution.degree();
  data["integrator"] = name_of(method_);
  data["integrator_used"] = name_of(used);
  add_values(outcome, has_points, data);
  add_true_errors(checked, posed.exact, arguments_.has("exact"), data);
  const SolveSeconds& seconds = solution.report().seconds;
  Json& parts = data["seconds"];
  parts["setup"] = setup;
  parts["load"] = seconds.load;
  parts["matrix"] = seconds.matrix;
  parts["solve"] = seconds.solve;
  data["estimate_seconds"] = seconds.estimate + flux_seconds;
  data["once_seconds"] = once;
  return outcome;
}

}  // namespace primitiva::cli
