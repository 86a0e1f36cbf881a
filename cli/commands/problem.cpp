#include "cli/commands/problem.h"

#include <fmt/format.h>
#include <primitiva/solve.h>

#include <algorithm>
#include "cli/commands/boxes.h"
#include "cli/input/values.h"
#include "core/arguments.h"
#include "integrators/training/fit_curve.h"
#include "problems/paper_cases.h"
#include "solver/linear/equation/equation.h"

namespace primitiva::cli {
namespace {

/// What the source is fitted to, as a share of ∫|f|. An oscillating source cancels in u while its
/// errors need not, so it is fitted far more closely than u is asked for.
double fit_tolerance_for(Recipe recipe, std::optional<double> tolerance) {
  return recipe == Recipe::deep ? std::clamp(1e-3 * tolerance.value_or(1), 1e-12, 1e-8)
                                : std::clamp(1e-5 * tolerance.value_or(1), 1e-14, 1e-12);
}

internal::SourceTerm trained_by(const FitOptions& options, internal::SourceTerm source) {
  source.train = [f = source.f, domain = source.domain, options] {
    return fit(f, domain, options).model;
  };
  return source;
}

/// The options with those of --case beneath them.
Arguments with_case(Arguments arguments) {
  const auto data = arguments.get("case", [](const std::string& text) {
    return internal::equation_case(static_cast<unsigned>(internal::parse_count(text, 1, 1000)));
  });
  if (!data) return arguments;
  std::vector<std::pair<std::string, std::string_view>> settings{{"beta", data->beta},
                                                                 {"gamma", data->gamma},
                                                                 {"f", data->source},
                                                                 {"domain", data->domain},
                                                                 {"left", data->left}};
  const auto keys = {"alpha", "beta", "gamma", "f", "data", "model", "domain", "left", "right"};
  if (std::ranges::none_of(keys, [&](const char* key) { return arguments.has(key); }))
    settings.emplace_back("exact", data->solution);
  Arguments defaults;
  for (const auto& [key, text] : settings) defaults.add(key, {std::string(text), "--case", {}});
  arguments.fall_back_on(defaults);
  return arguments;
}

/// Leaves those that act on u.
void place_point_loads(Posed& posed) {
  const Problem& problem = posed.problem;
  if (!posed.point_loads.empty() && problem.alpha.constant() == 0)
    throw Error(
        "a point load would make u jump in a first-order equation; solve on each side of it");
  std::erase_if(posed.point_loads, [&](const internal::PointLoad& load) {
    const auto is_at = [&](double end) {
      return std::abs(load.position - end) <= internal::same_point_doubles * internal::ulp(end);
    };
    if (!is_at(problem.domain.lo) && !is_at(problem.domain.hi)) {
      if (problem.domain.contains(load.position)) return false;
      posed.warnings.push_back(
          fmt::format("the point load at x = {} is outside the domain", load.position));
    } else if ((is_at(problem.domain.lo) ? problem.left : problem.right).b != 0) {
      throw Error(
          fmt::format("it is ambiguous how much of the point load at the end x = {} is "
                      "inside; put it into the condition there",
                      load.position));
    }
    return true;
  });
}

}  // namespace

Poser::Poser(const Arguments& given, std::optional<double> tolerance, unsigned threads,
             Reply& reply)
    : arguments_(with_case(given)), options_(read_recipe(arguments_)) {
  check_source_options(arguments_);
  if (is_on_a_box(arguments_))
    throw Error("--domain: an equation is on one interval; boxes are for integrate, fit and bench");
  tables_ = read_tables(arguments_, reply);
  if (const auto degree = arguments_.count("degree", 1, max_element_degree))
    degree_ = static_cast<unsigned>(*degree);
  if (const auto path = arguments_.path("mesh")) mesh_ = Mesh(internal::read_nodes(*path));
  pattern_.tolerance = fit_tolerance_for(Recipe::fast, tolerance);
  pattern_.gauss_points =
      static_cast<unsigned>(arguments_.count("gauss-points", 1, 1000).value_or(0));
  pattern_.threads = threads;

  if (const auto path = arguments_.path("model")) {
    arguments_.forbid({"recipe"}, "does not go with --model, which is trained already");
    model_ = internal::load_model(*path);
  } else if (arguments_.has("data")) {
    const internal::Data data = read_data(arguments_, reply);
    const internal::Curve curve(data.x, data.f, read_interpolation(arguments_));
    x_name_ = data.x_name;
    pattern_.f = curve.integrand();
    pattern_.uncertainty = curve;
    pattern_.train = [curve, options = options_] { return fit_curve(curve, options).model; };
  }
  if (options_.recipe != Recipe::paper)
    options_.tolerance = fit_tolerance_for(options_.recipe, tolerance);
}

void Poser::pose_formula(internal::SplitSource split, const Scope& scope, Posed& posed) const {
  posed.key = {split.spread, read_points(arguments_, "break", scope), {}};
  posed.source.f = integrand_of(std::move(split.spread)).with_breaks(posed.key.numbers);
  posed.point_loads = std::move(split.point_loads);
}

std::optional<Interval> Poser::pose_source(const Scope& scope, Posed& posed) const {
  internal::SourceTerm& source = posed.source;
  if (source.uncertainty) return source.uncertainty->expansion().domain();
  if (const Family* family = model_ ? std::get_if<Family>(&*model_) : nullptr) {
    posed.key.numbers = point_in(*family, scope.values);
    source.train = [family = *family, point = posed.key.numbers] { return family.at(point); };
    return family->domain();
  }
  if (model_) {
    const auto& model = std::get<Antiderivative>(*model_);
    source.train = [model] { return Antiderivative(model); };
    return model.domain();
  }
  if (auto split = arguments_.get("f", [&](const std::string& text) {
        return split_point_loads(parse_tape(text, scope, internal::Deltas::allowed));
      }))
    pose_formula(std::move(*split), scope, posed);
  return std::nullopt;
}

Posed Poser::pose(Problem problem, const internal::Tape& source, const Scope& scope) const {
  Posed posed{.problem = std::move(problem), .source = pattern_};
  pose_formula(split_point_loads(source), scope, posed);
  complete(scope, posed);
  return posed;
}

internal::SourceTerm Poser::source_term(Integrand f, Interval domain) const {
  internal::SourceTerm source = pattern_;
  source.f = std::move(f);
  source.domain = domain;
  return trained_by(options_, std::move(source));
}

Posed Poser::pose(const Scope& scope) const {
  arguments_.forbid({"equation"},
                    "is for solve; a benchmark takes --alpha, --beta, --gamma and --f");
  for (const char* key : {"left", "right"})
    if (arguments_.all(key).size() > 1)
      throw Error(arguments_.all(key).back().origin +
                  " is given twice, which goes with --equation");
  const auto condition = [&](const char* key) {
    return arguments_
        .get(key, [&](const std::string& text) { return internal::parse_condition(text, scope); })
        .value_or(BoundaryCondition());
  };
  Posed posed{.problem = {.alpha = read_formula(arguments_, "alpha", scope),
                          .beta = read_formula(arguments_, "beta", scope),
                          .gamma = read_formula(arguments_, "gamma", scope),
                          .left = condition("left"),
                          .right = condition("right"),
                          .conservative = arguments_.flag("conservative")},
              .source = pattern_};
  Problem& problem = posed.problem;
  const std::optional<Interval> covered = pose_source(scope, posed);
  const std::optional<Interval> implied = mesh_ ? mesh_->domain() : covered;
  problem.domain = implied && !arguments_.has("domain") ? *implied : read_domain(arguments_, scope);
  internal::check_domain(problem.domain);
  if (std::isinf(problem.domain.width()))
    throw Error("an equation needs a finite --domain, unless it is typed with --equation");
  if (covered && !(covered->contains(problem.domain.lo) && covered->contains(problem.domain.hi)))
    throw Error(fmt::format("the source covers only [{}, {}] of the domain [{}, {}]", covered->lo,
                            covered->hi, problem.domain.lo, problem.domain.hi));
  complete(scope, posed);
  return posed;
}

void Poser::complete(const Scope& scope, Posed& posed) const {
  if (arguments_.has("exact")) posed.exact = read_formula(arguments_, "exact", scope);
  internal::SourceTerm& source = posed.source;
  posed.problem.source = source.f;
  source.domain = posed.key.domain = posed.problem.domain;
  place_point_loads(posed);

  if (source.train) return;
  source = trained_by(options_, source);
  if (options_.recipe == Recipe::paper) return;
  posed.closer_source = [source, options = options_](const std::vector<double>& breaks) {
    internal::SourceTerm closer = source;
    closer.f = source.f.with_breaks(breaks);
    closer.tolerance = fit_tolerance_for(Recipe::fast, 0);
    FitOptions closest = options;
    closest.tolerance = fit_tolerance_for(options.recipe, 0);
    return trained_by(closest, std::move(closer));
  };
}

}  // namespace primitiva::cli
