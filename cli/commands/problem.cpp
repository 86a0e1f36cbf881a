#include "cli/commands/problem.h"

#include <fmt/format.h>
#include <primitiva/solve.h>

#include <algorithm>
#include "integrators/core/arguments.h"
#include "integrators/training/fit_curve.h"
#include "problems/input/values.h"
#include "problems/paper_cases.h"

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

/// Returns the range that the source covers, if it has one of its own.
std::optional<Interval> read_source_term(const Arguments& arguments, const FitOptions& options,
                                         Posed& posed, Reply& reply) {
  internal::SourceTerm& source = posed.source;
  if (const auto path = arguments.path("model")) {
    arguments.forbid({"recipe"}, "does not go with --model, which is trained already");
    const internal::Model stored = internal::load_model(*path);
    const Family* family = std::get_if<Family>(&stored);
    const Antiderivative model = family != nullptr ? family->at(point_in(*family, posed.values))
                                                   : std::get<Antiderivative>(stored);
    source.train = [model] { return Antiderivative(model); };
    return model.domain();
  }
  if (arguments.has("data")) {
    const internal::Data data = read_data(arguments, reply);
    const internal::Curve curve(data.x, data.f);
    source.f = curve.integrand();
    source.uncertainty = curve;
    source.train = [curve, options] { return fit_curve(curve, options).model; };
    return curve.expansion().domain();
  }
  source.f = read_source(arguments, posed.values);
  return std::nullopt;
}

}  // namespace

Posed read_problem(const Arguments& given, std::optional<double> tolerance, Reply& reply) {
  const Arguments arguments = with_case(given);
  check_source_options(arguments);
  Posed posed{.values = read_named(arguments).values};
  const auto condition = [&](const char* key) {
    return arguments
        .get(key,
             [&](const std::string& text) { return internal::parse_condition(text, posed.values); })
        .value_or(BoundaryCondition());
  };
  Problem& problem = posed.problem;
  problem = {.alpha = read_formula(arguments, "alpha", posed.values),
             .beta = read_formula(arguments, "beta", posed.values),
             .gamma = read_formula(arguments, "gamma", posed.values),
             .left = condition("left"),
             .right = condition("right"),
             .conservative = arguments.flag("conservative")};
  if (arguments.has("exact")) posed.exact = read_formula(arguments, "exact", posed.values);
  if (const auto degree = arguments.count("degree", 1, max_element_degree))
    posed.degree = static_cast<unsigned>(*degree);
  if (const auto path = arguments.path("mesh")) posed.mesh = Mesh(internal::read_nodes(*path));

  FitOptions options = read_recipe(arguments);
  const std::optional<Interval> covered = read_source_term(arguments, options, posed, reply);
  problem.source = posed.source.f;
  const std::optional<Interval> implied = posed.mesh ? posed.mesh->domain() : covered;
  problem.domain =
      implied && !arguments.has("domain") ? *implied : read_domain(arguments, posed.values);
  internal::check_domain(problem.domain);
  if (std::isinf(problem.domain.width())) throw Error("an equation needs a finite --domain");
  if (covered && !(covered->contains(problem.domain.lo) && covered->contains(problem.domain.hi)))
    throw Error(fmt::format("the source covers only [{}, {}] of the domain [{}, {}]", covered->lo,
                            covered->hi, problem.domain.lo, problem.domain.hi));

  internal::SourceTerm& source = posed.source;
  source.domain = problem.domain;
  source.tolerance = fit_tolerance_for(Recipe::fast, tolerance);
  source.gauss_points = static_cast<unsigned>(arguments.count("gauss-points", 1, 1000).value_or(0));
  if (options.recipe != Recipe::paper)
    options.tolerance = fit_tolerance_for(options.recipe, tolerance);
  if (source.train) return posed;
  source = trained_by(options, source);
  if (options.recipe == Recipe::paper) return posed;
  options.tolerance = fit_tolerance_for(options.recipe, 0);
  posed.closer_source = [source, options](const std::vector<double>& breaks) {
    internal::SourceTerm closer = source;
    closer.f = source.f.with_breaks(breaks);
    closer.tolerance = fit_tolerance_for(Recipe::fast, 0);
    return trained_by(options, std::move(closer));
  };
  return posed;
}

}  // namespace primitiva::cli
