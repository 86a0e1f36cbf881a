#include "cli/commands/solve/typed_run.h"

#include <fmt/format.h>

#include <numeric>

#include "cli/commands/solve/outcome.h"
#include "cli/input/values.h"
#include "core/intervals.h"
#include "core/module_loader.h"
#include "core/stopwatch.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "integrators/simd/kernels.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/steady/steady.h"
#include "solver/system/transient/transient.h"

namespace primitiva::cli {
namespace {

namespace typed = internal::typed;

/// Times for the map over x and t, and for a series of files that was given none.
constexpr std::size_t n_frames = 101;

/// A step of a sweep that changes the solution by more than this share may have left its branch. It
/// is halved, up to so many times. If it then still changes by the second share, it is a leap.
constexpr double far_change = 0.2;
constexpr double leap_change = 0.6;
constexpr int max_halvings = 4;

/// A guess that depends on the swept parameter says where each solve is to start.
bool has_same_starts(const typed::System& a, const typed::System& b) {
  // Equal formulas need not have equal tapes.
  const Interval range = std::isinf(b.domain.width()) ? typed::near_range(b.domain) : b.domain;
  const auto samples = [&](const typed::Unknown& unknown) {
    std::vector<double> values;
    for (const double place : {-0.83, 0.07, 0.61})
      if (unknown.start)
        values.push_back(typed::value_at(*unknown.start, internal::from_local(range, place)));
    return values;
  };
  return std::ranges::equal(a.unknowns, b.unknowns, {}, samples, samples);
}

bool is_meant_as(double t, double until) {
  return std::abs(t - until) <= internal::same_point_doubles * internal::ulp(until);
}

/// The keys that a typed equation has, whichever solver took it.
void add_typed_keys(const std::string& name, Outcome& outcome) {
  outcome.name = name;
  Json& data = outcome.reply.data;
  const Json values = data["u"];
  const Json estimate = data["error_estimate"];
  data["solution"][name] = values;
  data["unknowns"] = Json::object();
  data["error_estimates"][name] = estimate;
  data["iterations"] = 1;
}

}  // namespace

void check_typed_options(const Arguments& arguments) {
  if (!arguments.has("equation")) {
    arguments.forbid({"periodic", "guess", "unknown", "initial", "until", "times"},
                     "goes with --equation");
    return;
  }
  arguments.forbid({"alpha", "beta", "gamma", "f", "conservative", "case"},
                   "does not go with --equation, which holds the whole equation");
  arguments.forbid({"data", "model"},
                   "does not go with --equation; --table gives it measured values");
  if (!arguments.has("until"))
    arguments.forbid({"initial", "times"}, "goes with --until");
  else
    arguments.forbid({"nodes", "mesh", "degree"},
                     "does not go with --until; in time, --tol chooses the mesh and the steps");
}

typed::Statement TypedRunner::statement(const Scope& scope) const {
  const auto lines = [&](const char* key) {
    std::vector<typed::Line> found;
    for (const Arguments::Value& value : arguments_.all(key))
      found.push_back({value.text, value.origin});
    return found;
  };
  const std::optional<Mesh>& mesh = linear_.poser().mesh();
  typed::Statement result{
      lines("equation"),
      lines("left"),
      lines("right"),
      lines("guess"),
      lines("initial"),
      {},
      mesh && !arguments_.has("domain") ? mesh->domain() : read_domain(arguments_, scope),
      arguments_.flag("periodic"),
      arguments_.has("until")};
  for (const Arguments::Value& value : arguments_.all("unknown"))
    Arguments::parse(value, [&](const std::string& text) {
      const auto [name, start] = internal::parse_assignment(text);
      result.constants.emplace_back(name, internal::parse_finite(start, scope));
    });
  return result;
}

std::vector<double> TypedRunner::times(const Scope& scope) const {
  const double until = arguments_.require("until", [&](const std::string& text) {
    const double value = internal::parse_finite(text, scope);
    if (value <= 0) throw Error("the last time must be after 0");
    return value;
  });
  std::vector<double> all = read_points(arguments_, "times", scope);
  for (double& t : all) {
    if (is_meant_as(t, until)) t = until;
    if (t < 0 || t > until)
      throw Error(fmt::format("--times: {} is not between 0 and --until, {}", t, until));
  }
  all.push_back(until);
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

typed::Sources TypedRunner::sources(const typed::System& system, const std::vector<double>& breaks,
                                    double until) {
  const auto before = std::exchange(integrators_, {});
  return {
      system,
      [&](const internal::Tape& f, Interval domain) {
        SourceKey key{f, breaks, domain};
        const auto known = std::ranges::find(before, key, &std::pair<SourceKey, Integrator>::first);
        Integrator integrator = known != before.end()
                                    ? known->second
                                    : linear_.poser()
                                          .source_term(integrand_of(f).with_breaks(breaks), domain)
                                          .set_up(linear_.method());
        integrators_.emplace_back(std::move(key), integrator);
        return integrator;
      },
      until};
}

std::variant<Outcome, TypedOutcome> TypedRunner::run(const Scope& scope, std::size_t n_shown,
                                                     bool is_alone) {
  const internal::Stopwatch watch;
  const auto system = std::make_shared<const typed::System>(system_of(statement(scope), scope));
  if (const auto& linear = system->linear) {
    Outcome outcome =
        linear_.run(linear_.poser().pose(linear->problem, linear->source, scope), scope, n_shown);
    add_typed_keys(system->unknowns[0].name, outcome);
    return outcome;
  }

  TypedOutcome outcome{.points = points_in(system->domain, arguments_, scope),
                       .lists_times = arguments_.has("times")};
  const std::vector<double> breaks = read_points(arguments_, "break", scope);
  const std::vector<double> asked = system->has_time ? times(scope) : std::vector<double>{0};
  outcome.lists_last = std::ranges::any_of(read_points(arguments_, "times", scope),
                                           [&](double t) { return is_meant_as(t, asked.back()); });
  if (asked.size() * outcome.points.size() > internal::max_listed_points)
    throw Error(fmt::format("the limit is {} points of --at, at all times together",
                            internal::max_listed_points));
  if (arguments_.has("exact")) {
    Scope at_end = scope;
    if (system->has_time) at_end.values.emplace("t", asked.back());
    outcome.exact = read_formula(arguments_, "exact", at_end);
  }
  const double read = watch.seconds();
  // What only a process's first solve has to do: make the tables, and pick the vector instructions.
  internal::chebyshev_fitter();
  simd::all_finite({});
  const double tables = watch.seconds() - read;
  const double loaded = internal::module_seconds();
  const typed::Sources loads = sources(*system, breaks, asked.back());
  const double once = tables + internal::module_seconds() - loaded;
  const double setup = watch.seconds() - once;

  const Progress progress = is_alone ? terminal_progress() : nullptr;
  const double tolerance = linear_.tolerance().value_or(typed::SteadyOptions().tolerance);
  if (system->has_time) {
    const auto out = arguments_.path("out");
    const bool needs_frames =
        arguments_.has("plot") || (out && names_a_series(*out) && !outcome.lists_times);
    outcome.history = solve_transient(system, loads,
                                      {asked, tolerance, breaks, outcome.points,
                                       is_alone && needs_frames ? n_frames : 0, progress});
  } else {
    if (!linear_.tolerance() && std::isinf(system->domain.width()))
      throw Error("an infinite domain takes --tol, not a mesh");
    if (linear_.tolerance())
      arguments_.forbid({"degree"}, "goes with --nodes or --mesh for these equations");
    const bool follows = last_ && has_same_starts(*last_->answer.system, *system);
    outcome.history.answers.push_back(solve_steady(
        system, loads,
        {tolerance, linear_.mesh_on(system->domain), linear_.poser().degree().value_or(1), breaks,
         outcome.points, follows ? &last_->answer : nullptr, progress}));
    if (!is_alone) last_ = {outcome.history.answers.back(), scope.values};
  }
  const internal::Method used =
      loads.terms().empty()
          ? internal::Method::gauss
          : method_used(linear_.method(), *loads.terms()[0].integrator, Moments::max_degree);
  outcome.describe(
      {name_of(linear_.method()),
       loads.terms().empty() && loads.rests().empty() ? "none" : name_of(used), setup, once},
      n_shown);
  if (!loads.rests().empty() && !internal::is_quadrature(linear_.method()))
    outcome.reply.warnings.emplace_back(loads.rests()[0].reason +
                                        ", so it is taken at Gauss points");
  return outcome;
}

void TypedRunner::solve_once(const Scope& scope, std::size_t n_shown, Reply& reply) {
  const auto outcome = run(scope, n_shown, true);
  if (const auto* linear = std::get_if<Outcome>(&outcome))
    deliver(arguments_, *linear, "x", reply);
  else
    std::get<TypedOutcome>(outcome).deliver(arguments_, reply);
}

std::variant<Outcome, TypedOutcome> TypedRunner::follow(const Scope& scope, std::size_t n_shown,
                                                        int halvings) {
  const std::optional<Start> before = last_;
  auto outcome = run(scope, n_shown, false);
  if (!before || !last_ || last_->answer.system->is_linear ||
      !has_same_starts(*before->answer.system, *last_->answer.system) ||
      last_->answer.change_from(before->answer) <= far_change)
    return outcome;
  if (halvings == 0) {
    has_leapt_ |= last_->answer.change_from(before->answer) > leap_change &&
                  before->answer.error_scales.sizes[0] > 0 &&
                  last_->answer.error_scales.sizes[0] > 0;
    return outcome;
  }
  Scope halfway = scope;
  for (auto& [name, value] : halfway.values)
    value = std::midpoint(value, before->parameters.at(name));
  std::optional<Start> direct = std::exchange(last_, before);
  try {
    follow(halfway, 0, halvings - 1);
    return follow(scope, n_shown, halvings - 1);
  } catch (const Error&) {
    has_leapt_ = true;
    last_ = std::move(direct);
    return outcome;
  }
}

SweepRun TypedRunner::for_sweep(const Scope& scope, SweepNeeds needs) {
  has_leapt_ = false;
  auto outcome = follow(scope, needs.n_shown(), max_halvings);
  if (auto* own = std::get_if<TypedOutcome>(&outcome); own != nullptr && has_leapt_)
    own->reply.warnings.emplace_back(
        "the solution changes abruptly from the last one, and may be on another branch");
  if (auto* linear = std::get_if<Outcome>(&outcome))
    return cli::for_sweep(std::move(*linear), needs);
  return std::get<TypedOutcome>(outcome).for_sweep(needs);
}

}  // namespace primitiva::cli
