#include "commands/inputs.h"

#include <fmt/format.h>

#include <algorithm>
#include "commands/input/values.h"
#include "commands/options/callable.h"
#include "core/arguments.h"

namespace primitiva::commands {

Integrand read_formula(const Arguments& arguments, std::string_view key,
                       const FormulaScope& scope) {
  if (const auto* f = arguments.object<Callable>(key)) return f->on_interval(scope.values);
  return arguments.get(key, [&](const std::string& text) { return scope.formula(text); })
      .value_or(0);
}

std::vector<Integrand> read_source(const Arguments& arguments, const FormulaScope& scope) {
  std::vector<Integrand> parts;
  for (const char* key : {"f", imaginary_f_key})
    if (const auto* f = arguments.object<Callable>(key))
      parts.push_back(f->on_interval(scope.values));
  if (parts.empty())
    parts = arguments.require("f", [&](const std::string& text) { return scope.parts(text); });
  for (Integrand& part : parts)
    if (arguments.has("break")) part = part.with_breaks(read_points(arguments, "break", scope));
  return parts;
}

Interval read_domain(const Arguments& arguments, const FormulaScope& scope) {
  return arguments.require("domain", [&](const std::string& text) {
    return parse_range(split_variable(text).second, scope);
  });
}

std::vector<double> read_points(const Arguments& arguments, std::string_view key,
                                const FormulaScope& scope) {
  if (const auto* points = arguments.object<std::vector<double>>(key)) {
    if (points->size() > max_listed_points)
      throw Error(fmt::format("--{}: the limit is {} points", key, max_listed_points));
    return *points;
  }
  return arguments.get(key, [&](const std::string& text) { return parse_list(text, scope); })
      .value_or(std::vector<double>());
}

void check_source_options(const Arguments& arguments) {
  arguments.allow_one_of({"f", "data", "model"});
  if (!arguments.has("data")) arguments.forbid({"interpolation"}, "goes with --data");
  const auto is_a_file = [](const Arguments::Value& value) { return !value.object.has_value(); };
  if (!arguments.path("data") && std::ranges::none_of(arguments.all("table"), is_a_file))
    arguments.forbid({"columns", "missing", "time-unit", "date-order"},
                     "goes with --data or --table, where that is a file");
  if (arguments.has("data") || arguments.has("model") ||
      !(arguments.has("f") || arguments.has("equation") || arguments.has("case")))
    arguments.forbid({"break"}, "goes with --f");
}

std::optional<double> read_tolerance(const Arguments& arguments) {
  return arguments.get("tol", [](const std::string& text) {
    const double tolerance = parse_finite(text);
    internal::check_tolerance(tolerance);
    return tolerance;
  });
}

FitOptions read_recipe(const Arguments& arguments) {
  FitOptions options{.progress = arguments.progress};
  const auto recipe = arguments.choice("recipe", {"fast", "deep", "paper"});
  if (recipe == "deep") options.recipe = Recipe::deep;
  if (recipe == "paper")
    options.recipe = Recipe::paper;
  else
    arguments.forbid({"depth", "width", "activation", "points", "epochs"},
                     "goes with --recipe paper");
  if (arguments.choice("interpolation", {"smooth", "linear"}) == "linear")
    options.interpolation = Interpolation::linear;
  PaperRecipe& paper = options.paper;
  for (const auto& [key, size] : {std::pair{"depth", &paper.depth},
                                  {"width", &paper.width},
                                  {"points", &paper.points},
                                  {"epochs", &paper.epochs}})
    *size = static_cast<unsigned>(arguments.count(key, 1, 1'000'000'000).value_or(*size));
  if (arguments.choice("activation", {"tanh", "sigmoid"}) == "sigmoid")
    paper.activation = Activation::sigmoid;
  options.seed = paper.seed =
      arguments.count("seed", 0, std::size_t{1} << 53U).value_or(paper.seed);
  return options;
}

FitOptions read_fit_options(const Arguments& arguments) {
  constexpr double default_tolerance = 1e-10;
  check_source_options(arguments);
  if (!arguments.has("f") && !arguments.has("data"))
    throw Error("f is missing: give --f FORMULA or --data FILE");
  FitOptions options = read_recipe(arguments);
  options.tolerance = read_tolerance(arguments);
  if (!options.tolerance && options.recipe == Recipe::fast && arguments.has("f"))
    options.tolerance = default_tolerance;
  return options;
}

AnyModel read_model(const Arguments& arguments, std::string_view key) {
  const auto* model = arguments.object<AnyModel>(key);
  return model != nullptr ? *model : load_model(arguments.path(key).value_or(""));
}

std::optional<std::filesystem::path> plot_path(const Arguments& arguments) {
  return arguments.output("plot", {".svg", ".png"});
}

void offer_plot(const Arguments& arguments, std::function<report::Plot()> make, Reply& reply) {
  if (const auto path = arguments.path("plot"); path && report::draw(make(), *path, reply.warnings))
    reply.written.push_back(path->string());
  if (arguments.keeps_results) reply.plot = std::move(make);
}

}  // namespace primitiva::commands
